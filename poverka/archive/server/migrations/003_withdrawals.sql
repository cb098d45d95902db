-- The files of the benches' withdrawals/: a standard withdrawn, or back in use.
CREATE TABLE notices (
    sha256 bytea PRIMARY KEY,
    content bytea NOT NULL CHECK (length(content) <= 64 * 1024),
    login text NOT NULL DEFAULT session_user,
    received timestamptz NOT NULL DEFAULT now(),
    CHECK (sha256 = sha256(content))
);

GRANT INSERT (sha256, content) ON notices TO poverka_bench;

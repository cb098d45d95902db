-- The mark that ends a bench's numbers. It is given once, and never passes to another.
CREATE TABLE marks (
    mark text PRIMARY KEY CHECK (length(mark) <= 8),
    -- A hash of the computer and the archive. Unlike a bench's id, a clone does not inherit it.
    owner text NOT NULL CHECK (length(owner) <= 64),
    login text NOT NULL DEFAULT session_user
);

-- Every number that a bench has given out, and for a void one the reason.
CREATE TABLE numbers (
    id bigint GENERATED ALWAYS AS IDENTITY,
    bench integer NOT NULL REFERENCES benches,
    number text NOT NULL CHECK (length(number) <= 200),
    folder text NOT NULL CHECK (length(folder) <= 500),
    void_ru text CHECK (length(void_ru) <= 4000),
    void_en text CHECK (length(void_en) <= 4000),
    mark text GENERATED ALWAYS AS (substring(number FROM '[^-]*$')) STORED,
    received timestamptz NOT NULL DEFAULT now(),
    CHECK ((void_ru IS NULL) = (void_en IS NULL)),
    PRIMARY KEY (number, bench)
);
CREATE INDEX ON numbers (mark, id);
CREATE TRIGGER own_bench BEFORE INSERT ON numbers FOR EACH ROW EXECUTE FUNCTION require_own_bench();

GRANT INSERT (mark, owner) ON marks TO poverka_bench;
GRANT INSERT (bench, number, folder, void_ru, void_en) ON numbers TO poverka_bench;

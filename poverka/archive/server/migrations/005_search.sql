-- The same tables as an archive's own index has, so that one search asks both. See search_rows.py.
-- "C" sorts as SQLite does, whatever the database's locale.
CREATE TABLE search_versions (
    key bigint PRIMARY KEY REFERENCES runs,
    bench integer NOT NULL,
    folder text COLLATE "C" NOT NULL,
    id text COLLATE "C" NOT NULL,
    number text COLLATE "C",
    procedure text COLLATE "C" NOT NULL,
    verdict text COLLATE "C" NOT NULL,
    simulated boolean NOT NULL,
    first_day text COLLATE "C" NOT NULL,
    last_day text COLLATE "C" NOT NULL,
    moment double precision NOT NULL,
    serial text COLLATE "C" NOT NULL,
    owner text COLLATE "C" NOT NULL,
    replaces text COLLATE "C",
    original text COLLATE "C" NOT NULL,
    declaration text COLLATE "C" NOT NULL,
    valid_until text COLLATE "C",
    unit text COLLATE "C" NOT NULL,
    kit text COLLATE "C" NOT NULL
);
CREATE INDEX ON search_versions (moment);
CREATE INDEX ON search_versions (folder);
CREATE INDEX ON search_versions (unit, moment);
CREATE INDEX ON search_versions (kit, moment);
CREATE INDEX ON search_versions (replaces) WHERE replaces IS NOT NULL;

CREATE TABLE search_summaries (
    key bigint PRIMARY KEY REFERENCES runs,
    summary text NOT NULL CHECK (length(summary) <= 1024 * 1024)
);

CREATE TABLE search_standards (
    name text COLLATE "C",
    kit text COLLATE "C",
    PRIMARY KEY (name, kit)
);

CREATE TABLE search_readings (
    key bigint PRIMARY KEY REFERENCES runs,
    sha256 text NOT NULL,
    figures text NOT NULL
);
CREATE INDEX ON search_readings (sha256);
-- A file is looked up row by row, and each look would read the whole list of pending entries.
CREATE INDEX ON search_readings USING gin (string_to_array(translate(figures, E'\n', ' '), ' '))
WITH (fastupdate = off);

-- Few runs are ever resumed or declared mistaken, so these two stay small.
CREATE INDEX ON runs (bench, folder, id) WHERE version > 1;
CREATE INDEX ON runs (bench, folder) WHERE kind = 'declaration';

CREATE VIEW search_runs AS
SELECT * FROM search_versions this WHERE NOT EXISTS (
    SELECT FROM runs later
    WHERE later.version > 1 AND later.bench = this.bench AND later.folder = this.folder
        AND later.id > this.key
);

CREATE VIEW search_declarations AS
SELECT bench, folder, coalesce((
    SELECT encode(substr(content, 1, 65536), 'hex') FROM files JOIN contents USING (sha256)
    WHERE files.run = runs.id AND files.name = 'declaration.json' LIMIT 1
), '') AS why
FROM runs WHERE kind = 'declaration';

CREATE FUNCTION require_own_search_row() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, poverka, pg_temp AS $$
DECLARE
    run runs;
BEGIN
    SELECT runs.* INTO run FROM runs JOIN benches ON benches.id = runs.bench
    WHERE runs.id = NEW.key AND kind = 'run' AND login = session_user;
    IF NOT FOUND THEN
        RAISE insufficient_privilege USING MESSAGE = 'that run belongs to another login';
    END IF;
    IF TG_TABLE_NAME = 'search_versions' THEN
        NEW.bench := run.bench;
        NEW.folder := run.folder;
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER own_run BEFORE INSERT ON search_versions FOR EACH ROW EXECUTE FUNCTION require_own_search_row();
CREATE TRIGGER own_run BEFORE INSERT ON search_summaries FOR EACH ROW EXECUTE FUNCTION require_own_search_row();
CREATE TRIGGER own_run BEFORE INSERT ON search_readings FOR EACH ROW EXECUTE FUNCTION require_own_search_row();

GRANT INSERT ON search_versions, search_summaries, search_standards, search_readings TO poverka_bench;

-- One archive, as one login sends it. Only its own later runs can supersede a bench's runs.
CREATE TABLE benches (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    login text NOT NULL DEFAULT session_user,
    archive uuid NOT NULL,
    -- The computer and the path, by which an archive that has lost its id is known again.
    place text NOT NULL CHECK (length(place) <= 2000),
    UNIQUE (archive, login)
);

-- Each distinct file once. PostgreSQL compresses them itself, so it can still hash them.
CREATE TABLE contents (
    sha256 bytea PRIMARY KEY,
    content bytea NOT NULL,
    CONSTRAINT content_has_its_hash CHECK (sha256 = sha256(content)),
    CONSTRAINT content_within_limit CHECK (length(content) <= 256 * 1024 * 1024)
);

-- A sealed folder: a run, a correction, or the declaration that a run was a mistake.
-- A bench gives the first three columns after id; the server reads the rest from the sealed files.
CREATE TABLE runs (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bench integer NOT NULL REFERENCES benches,
    -- Within the bench's archive, with "/".
    folder text NOT NULL CHECK (length(folder) <= 500),
    -- The hash of seal.json, which lists the other files.
    seal bytea NOT NULL UNIQUE REFERENCES contents,
    name text GENERATED ALWAYS AS (regexp_replace(folder, '^.*/', '')) STORED,
    version integer NOT NULL,
    kind text NOT NULL CHECK (kind IN ('run', 'declaration')),
    number text,
    verdict text,
    simulated boolean NOT NULL,
    received timestamptz NOT NULL DEFAULT now(),
    UNIQUE (bench, folder, version)
);
CREATE INDEX ON runs (name);
CREATE INDEX ON runs (number);

CREATE VIEW latest_runs AS
SELECT * FROM runs WHERE NOT EXISTS (
    SELECT FROM runs later
    WHERE (later.bench, later.folder) = (runs.bench, runs.folder) AND later.version > runs.version
);

-- The seal is the only list of a run's files, so no other can disagree with it.
CREATE VIEW files AS
SELECT runs.id AS run, listed.key AS name, decode(listed.value, 'hex') AS sha256
FROM runs
JOIN contents ON contents.sha256 = runs.seal,
LATERAL json_each_text(convert_from(contents.content, 'UTF8')::json -> 'files') listed;

-- The files of an archive's paperwork/. They change, so each state is a row and the last one holds.
CREATE TABLE paperwork (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    bench integer NOT NULL REFERENCES benches,
    path text NOT NULL CHECK (length(path) <= 500),
    content bytea NOT NULL CHECK (length(content) <= 1024 * 1024),
    received timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON paperwork (bench, path, id);

-- For any table with a column "bench".
CREATE FUNCTION require_own_bench() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, poverka, pg_temp AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM benches WHERE id = NEW.bench AND login = session_user) THEN
        RAISE insufficient_privilege USING MESSAGE = 'that bench belongs to another login';
    END IF;
    RETURN NEW;
END $$;

-- PV001: the seal is broken. PV002: it does not continue the version before. PV003: a bad name.
CREATE FUNCTION admit_run() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, poverka, pg_temp AS $$
DECLARE
    outside constant text := '(^|/)\.{0,2}(/|$)|[\\[:cntrl:]]';
    written text := (SELECT convert_from(content, 'UTF8') FROM contents WHERE sha256 = NEW.seal);
    hashed text;
    listed jsonb := written::jsonb -> 'files';
    wrong text;
    heading text;
    earlier runs;
    old_journal bytea;
    new_journal bytea;
    whole integer;
BEGIN
    -- The seal's own hash is over its fields before "sha256", written with no white space.
    hashed := regexp_replace(written, ',\n "sha256": "[0-9a-f]{64}",\n "signature": (null|"[0-9a-f]+")\n}\n$', '}');
    hashed := regexp_replace(hashed, '\n *("(?:[^"\\]|\\.)*"): ', '\1:', 'g');
    hashed := regexp_replace(hashed, '\n *', '', 'g');
    IF encode(sha256(convert_to(hashed, 'UTF8')), 'hex') = written::jsonb ->> 'sha256'
        AND jsonb_typeof(listed) = 'object'
    THEN
        SELECT min(key) INTO wrong FROM jsonb_each_text(listed)
        WHERE (
            SELECT encode(sha256(content), 'hex') = value FROM contents
            WHERE sha256 = decode(value, 'hex')
        ) IS NOT TRUE;
    ELSE
        wrong := 'seal.json';
    END IF;
    NEW.kind := CASE WHEN NEW.folder LIKE '%.mistaken' THEN 'declaration' ELSE 'run' END;
    heading := CASE NEW.kind WHEN 'run' THEN 'journal.jsonl' ELSE 'declaration.json' END;
    IF wrong IS NOT NULL OR NOT listed ? heading THEN
        RAISE SQLSTATE 'PV001' USING MESSAGE = 'the seal is broken', DETAIL = coalesce(wrong, heading);
    END IF;

    SELECT min(path) INTO wrong
    FROM (SELECT jsonb_object_keys(listed) UNION ALL SELECT NEW.folder) paths (path)
    WHERE path ~ outside;
    IF wrong IS NOT NULL THEN
        RAISE SQLSTATE 'PV003' USING MESSAGE = 'a name is not a plain path', DETAIL = wrong;
    END IF;

    -- PostgreSQL's text cannot hold the zero character, which a JSON string may.
    SELECT facts.number, facts.verdict, facts.simulated INTO NEW.number, NEW.verdict, NEW.simulated
    FROM contents, json_to_record(replace(convert_from(content, 'UTF8'), '\u0000', '\ufffd')::json)
        AS facts (number text, verdict text, simulated boolean)
    WHERE sha256 = decode(listed ->> CASE NEW.kind WHEN 'run' THEN 'record.json' ELSE heading END, 'hex');
    NEW.simulated := coalesce(NEW.simulated, NEW.folder LIKE 'simulated/%');

    SELECT * INTO earlier FROM runs WHERE bench = NEW.bench AND folder = NEW.folder
    ORDER BY version DESC LIMIT 1;
    NEW.version := coalesce(earlier.version, 0) + 1;
    IF earlier.id IS NOT NULL AND earlier.seal <> NEW.seal THEN
        SELECT content || '' INTO old_journal FROM files JOIN contents USING (sha256)
        WHERE run = earlier.id AND name = 'journal.jsonl';
        SELECT content INTO new_journal FROM contents
        WHERE sha256 = decode(listed ->> 'journal.jsonl', 'hex');
        -- Resuming drops a last line that was cut short.
        whole := length(old_journal);
        WHILE whole > 0 AND get_byte(old_journal, whole - 1) <> 10 LOOP
            whole := whole - 1;
        END LOOP;
        IF (earlier.verdict = 'incomplete'
            AND substr(new_journal, 1, whole) = substr(old_journal, 1, whole)) IS NOT TRUE
        THEN
            RAISE SQLSTATE 'PV002' USING MESSAGE = 'it does not continue an unfinished run';
        END IF;
    END IF;
    RETURN NEW;
END $$;

CREATE TRIGGER a_own_bench BEFORE INSERT ON runs FOR EACH ROW EXECUTE FUNCTION require_own_bench();
CREATE TRIGGER b_admit BEFORE INSERT ON runs FOR EACH ROW EXECUTE FUNCTION admit_run();
CREATE TRIGGER own_bench BEFORE INSERT ON paperwork FOR EACH ROW EXECUTE FUNCTION require_own_bench();

GRANT INSERT (archive, place) ON benches TO poverka_bench;
GRANT INSERT ON contents TO poverka_bench;
GRANT INSERT (bench, folder, seal) ON runs TO poverka_bench;
GRANT INSERT (bench, path, content) ON paperwork TO poverka_bench;

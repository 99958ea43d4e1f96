-- The bus voltage of the example spacecraft, minute by minute. Run it in the archive's folder.
SELECT time_bucket(INTERVAL 1 MINUTE, time) AS minute,
       count(volts) AS samples, min(volts) AS lowest, avg(volts) AS mean, max(volts) AS highest
FROM (
    -- DISTINCT drops a packet that is in two files, as it can be before a compaction.
    SELECT DISTINCT stream, lane, ordinal, time, "/WISE/Power/BUS_VOLTAGE" AS volts
    FROM read_parquet('values/*/wise/*/*.parquet', union_by_name = true)
)
WHERE volts IS NOT NULL
GROUP BY minute
ORDER BY minute;

package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// shownWarnings is how many of a database's warnings a command other than "db check" prints.
const shownWarnings = 5

// loadDatabase compiles the files given with --db, and prints their first warnings.
func loadDatabase(cmd *cobra.Command, paths []string, options decode.Options, strict bool) (*database.Compiled, error) {
	files, err := database.ReadFiles(paths...)
	if err != nil {
		return nil, err
	}
	db, err := database.Build(files, options)
	if errors.As(err, new(*decode.RootError)) {
		return nil, fmt.Errorf("%w; choose one with --root", err)
	} else if err != nil {
		return nil, err
	}
	if strict {
		db.Problems.MakeStrict()
		return db, db.Problems.Err()
	}
	warnings := 0
	for _, problem := range db.Problems {
		if problem.Severity == mdb.Warning {
			if warnings++; warnings <= shownWarnings {
				fmt.Fprintln(cmd.ErrOrStderr(), problem)
			}
		}
	}
	if warnings > shownWarnings {
		fmt.Fprintf(cmd.ErrOrStderr(), "%d more warnings; \"perigee db check\" lists them all\n", warnings-shownWarnings)
	}
	return db, nil
}

// placeInMission adds the mission file's line to the failure of the first
// database that does not build, if its root or time key is the cause.
func placeInMission(mission *config.Mission, failure error) error {
	for _, spacecraft := range mission.Spacecraft {
		files, err := database.ReadFiles(spacecraft.Database...)
		if err != nil {
			break
		}
		options := spacecraft.Decode
		if _, err = database.Build(files, options); err == nil {
			continue
		}
		if errors.As(err, new(*decode.RootError)) && spacecraft.RootPlace != "" {
			return fmt.Errorf("%s: %w", spacecraft.RootPlace, failure)
		}
		options.TimeParameter = ""
		if _, err = database.Build(files, options); err == nil && spacecraft.TimePlace != "" {
			return fmt.Errorf("%s: %w", spacecraft.TimePlace, failure)
		}
		break
	}
	return failure
}

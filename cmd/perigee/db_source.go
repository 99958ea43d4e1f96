package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// databaseSource is a database that a command line names.
type databaseSource struct {
	files []xtce.File
	// settings is nil unless the files are a version's, from the catalog.
	settings *decode.Options
}

// readDatabaseSource reads files, or fetches a version if the only path is @VERSION.
func readDatabaseSource(cmd *cobra.Command, flags *clientFlags, paths []string) (source databaseSource, err error) {
	if name, ok := strings.CutPrefix(paths[0], "@"); ok && len(paths) == 1 {
		return fetchDatabaseSource(cmd, flags, name)
	}
	for _, path := range paths {
		files, err := readDatabaseFile(cmd.InOrStdin(), path)
		if err != nil {
			return source, err
		}
		source.files = append(source.files, files...)
	}
	return source, nil
}

func fetchDatabaseSource(cmd *cobra.Command, flags *clientFlags, name string) (source databaseSource, err error) {
	c, list, err := fetchVersions(cmd.Context(), flags)
	if err != nil {
		return source, err
	}
	version, err := list.Find(name)
	if err != nil {
		return source, err
	}
	var db api.Database
	if err := c.JSON(cmd.Context(), http.MethodGet, versionPath(version), nil, nil, &db); err != nil {
		return source, err
	}
	for i, listed := range db.Files {
		body, err := c.Open(cmd.Context(), http.MethodGet, versionPath(version)+"/files/"+strconv.Itoa(i), nil, nil)
		if err != nil {
			return source, err
		}
		file, err := xtce.ReadFile(listed.Name, body)
		_ = body.Close()
		if err != nil {
			return source, err
		}
		source.files = append(source.files, file)
	}
	err = json.Unmarshal(db.Settings, &source.settings)
	return source, err
}

// model loads the database, and says so if parts of it may be missing.
func (s databaseSource) model(cmd *cobra.Command) (*mdb.Database, error) {
	model, problems := database.Load(s.files)
	if err := problems.Err(); err != nil {
		return nil, err
	}
	if warnings := problems.Count(mdb.Warning); warnings > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s; \"perigee db check\" says more\n", printable(s.files[0].Name), countOf(warnings, "warning"))
	}
	return model, nil
}

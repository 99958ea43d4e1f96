package catalog

import (
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/dbdiff"
	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// versionRequest is for the routes that read a version. Each uses only some of it.
type versionRequest struct {
	version, file, other, name string
	descriptions               bool
}

func decodeVersionRequest(r *http.Request) (versionRequest, error) {
	return versionRequest{
		version: r.PathValue("version"), file: r.PathValue("index"), other: r.PathValue("other"),
		name: r.URL.Query().Get("name"), descriptions: r.URL.Query().Get("descriptions") == "true",
	}, nil
}

func (c *catalog) database(ctx context.Context, version string) (*registry.Database, error) {
	db, err := c.env.Registry.Database(ctx, version)
	if errors.Is(err, registry.ErrUnusable) {
		return nil, api.Errorf(http.StatusNotFound, "%v", err)
	}
	return db, err
}

func describe(version string, db *registry.Database) api.Database {
	out := api.Database{
		Version: version, Settings: []byte(db.Source.GetSettings()), Counts: db.Model.Count(),
		Problems: append(mdb.Problems{}, db.Problems...), Disabled: disabledIn(db),
	}
	for _, file := range db.Source.GetFiles() {
		out.Files = append(out.Files, api.DatabaseFile{Name: file.GetName(), Size: len(file.GetData())})
	}
	return out
}

func (c *catalog) getDatabase(ctx context.Context, request versionRequest) (api.Database, error) {
	db, err := c.database(ctx, request.version)
	if err != nil {
		return api.Database{}, err
	}
	return describe(request.version, db), nil
}

// getFile gives plain bytes, so that no browser runs what a file holds.
func (c *catalog) getFile(ctx context.Context, request versionRequest) (api.Stream, error) {
	db, err := c.database(ctx, request.version)
	if err != nil {
		return api.Stream{}, err
	}
	files := db.Source.GetFiles()
	index, err := strconv.Atoi(request.file)
	if err != nil || index < 0 || index >= len(files) {
		return api.Stream{}, api.Errorf(http.StatusNotFound, "the files of version %s are numbered 0 to %d", request.version, len(files)-1)
	}
	return api.Stream{ContentType: "application/octet-stream", Write: func(w io.Writer) error {
		_, err := w.Write(files[index].GetData())
		return err
	}}, nil
}

func (c *catalog) listContainers(ctx context.Context, request versionRequest) (meaning.Overview, error) {
	db, err := c.database(ctx, request.version)
	if err != nil {
		return meaning.Overview{}, err
	}
	return meaning.NewReader(db.Model).Overview(), nil
}

func (c *catalog) showDefinitions(ctx context.Context, request versionRequest) (meaning.Details, error) {
	db, err := c.database(ctx, request.version)
	if err != nil {
		return meaning.Details{}, err
	}
	details, err := meaning.NewReader(db.Model).Show(request.name)
	if err != nil {
		return details, api.Errorf(http.StatusNotFound, "%v", err)
	}
	return details, nil
}

func (c *catalog) diff(ctx context.Context, request versionRequest) (dbdiff.Report, error) {
	before, err := c.database(ctx, request.version)
	if err != nil {
		return dbdiff.Report{}, err
	}
	after, err := c.database(ctx, request.other)
	if err != nil {
		return dbdiff.Report{}, err
	}
	return dbdiff.Compare(dbdiff.Version{Model: before.Model, Settings: before.Options}, dbdiff.Version{Model: after.Model, Settings: after.Options}, request.descriptions), nil
}

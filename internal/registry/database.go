package registry

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record/pb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// Database is a version, ready to run.
type Database struct {
	*Version
	*database.Compiled
	Options decode.Options
}

// Build compiles a database and names its version.
func Build(files []xtce.File, options decode.Options) (*Database, error) {
	compiled, err := database.Build(files, options)
	if err != nil {
		return nil, err
	}
	settings, err := json.Marshal(options)
	if err != nil {
		return nil, err
	}
	source := &pb.Source{Format: pb.Format, Settings: string(settings)}
	for _, file := range files {
		source.Files = append(source.Files, &pb.SourceFile{Name: filepath.Base(file.Name), Data: file.Data})
	}
	return &Database{NewVersion(source, compiled.Plan.Dictionary()), compiled, options}, nil
}

// Database returns a version, compiled. If this release makes another
// dictionary of the version's files than the release that published it, the
// result has a name of its own, and is published too.
func (r *Registry) Database(ctx context.Context, name string) (*Database, error) {
	v, err := r.find(ctx, name)
	if err != nil {
		return nil, err
	}
	db, err := v.database()
	if err != nil {
		return nil, fmt.Errorf("%w %s: %w", ErrUnusable, name, err)
	}
	if db.Name != name {
		err = r.Publish(ctx, db.Version)
	}
	return db, err
}

func (p *pieces) database() (*Database, error) {
	source, err := p.source()
	if err != nil {
		return nil, err
	}
	var options decode.Options
	if err := json.Unmarshal([]byte(source.Settings), &options); err != nil {
		return nil, fmt.Errorf("its settings: %w", err)
	}
	var files []xtce.File
	for _, file := range source.Files {
		files = append(files, xtce.File{Name: file.Name, Data: file.Data})
	}
	return Build(files, options)
}

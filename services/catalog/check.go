package catalog

import (
	"context"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// check lists all the problems of some files, since a refused push names only the first.
func (c *catalog) check(ctx context.Context, change api.Change[api.PushRequest]) (api.DatabaseCheck, error) {
	c.pushing.Lock()
	defer c.pushing.Unlock()
	spacecraft, err := c.spacecraft(ctx, change.Spacecraft)
	if err != nil {
		return api.DatabaseCheck{}, err
	}
	files, options, err := c.sourceOf(ctx, spacecraft, change.Body)
	if err != nil {
		return api.DatabaseCheck{}, err
	}
	compiled, _ := database.Build(files, options) // each error is among the problems
	return api.DatabaseCheck{Problems: append(mdb.Problems{}, compiled.Problems...)}, nil
}

// sourceOf returns what a pushed version is built from.
func (c *catalog) sourceOf(ctx context.Context, spacecraft *config.Spacecraft, push api.PushRequest) ([]xtce.File, decode.Options, error) {
	var files []xtce.File
	for _, file := range push.Files {
		files = append(files, xtce.File{Name: file.Name, Data: file.Data})
	}
	// An operator's correlation outlives a change of database.
	options := spacecraft.Decode
	if active, err := c.database(ctx, c.versionsOf(spacecraft.Name).Active); err == nil {
		options.Clock = active.Options.Clock
	} else if ctx.Err() != nil {
		return nil, options, err
	}
	return files, options, nil
}

// Package catalog holds each spacecraft's database versions, publishes them and
// their dictionaries on perigee.catalog, and says which one is active.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// missionAuthor is the author of the activations that the mission file asks for.
const missionAuthor = "mission file"

// Config is the catalog's settings.
type Config struct {
	Mission *config.Mission
}

type catalog struct {
	env        service.Env
	mission    *config.Mission
	configured []*registry.Database // the mission file's, by spacecraft, until they are published
	published  atomic.Bool
	// pushing lets one database be built at a time. It is apart from activating,
	// so that a large push cannot hold up a rollback.
	pushing, activating sync.Mutex
}

// New loads every database in the mission, and fails if one has errors or does not fit its lanes.
func New(cfg Config, env service.Env) (service.Service, error) {
	c := &catalog{env: env, mission: cfg.Mission}
	for i := range cfg.Mission.Spacecraft {
		spacecraft := &cfg.Mission.Spacecraft[i]
		db, err := loadConfigured(spacecraft)
		if err != nil {
			return nil, fmt.Errorf("the database of %s: %w", spacecraft.Name, err)
		}
		if len(db.Problems) > 0 {
			env.Log.Warn("the database has remarks; 'perigee db check' lists them", "spacecraft", spacecraft.Name,
				"count", len(db.Problems), "disabled", len(disabledIn(db)), "first", db.Problems[0])
		}
		env.Registry.Expect(spacecraft.Name, registry.Mission{SourceHash: db.SourceHash(), ExtraLanes: len(spacecraft.Lanes)})
		c.configured = append(c.configured, db)
	}
	return c, nil
}

func loadConfigured(spacecraft *config.Spacecraft) (*registry.Database, error) {
	files, err := database.ReadFiles(spacecraft.Database...)
	if err != nil {
		return nil, err
	}
	db, err := registry.Build(files, spacecraft.Decode)
	if err != nil {
		return nil, err
	}
	return db, checkLanes(spacecraft, db)
}

func disabledIn(db *registry.Database) []meaning.Disabled {
	return meaning.NewReader(db.Model).Disabled(db.Problems, db.Compiling)
}

func (c *catalog) Run(ctx context.Context) error {
	for i, db := range c.configured {
		if err := c.start(ctx, &c.mission.Spacecraft[i], db); err != nil && ctx.Err() == nil {
			return err
		}
	}
	c.configured = nil
	c.published.Store(true)
	<-ctx.Done()
	return nil
}

// start settles which version is active. The last change wins: the mission
// file's database if it has been edited since the last start, and otherwise
// whatever operators have left active.
func (c *catalog) start(ctx context.Context, spacecraft *config.Spacecraft, db *registry.Database) error {
	if err := c.env.Registry.Sync(ctx); err != nil {
		return err
	}
	history := c.env.Registry.Activations(spacecraft.Name)
	if registry.MissionSource(history) != db.SourceHash() {
		if err := c.env.Registry.Push(ctx, db.Version, &pb.Push{Spacecraft: spacecraft.Name, Author: missionAuthor}); err != nil {
			return err
		}
		_, err := c.record(ctx, spacecraft, db, &pb.Activation{
			Version: db.Name, Author: missionAuthor, Cause: pb.ActivationCause_ACTIVATION_CAUSE_MISSION, SourceHash: db.SourceHash(),
		})
		return err
	}

	last := registry.Last(history)
	if last.GetVersion() != db.Name {
		active, err := c.env.Registry.Database(ctx, last.GetVersion())
		if err == nil {
			err = checkLanes(spacecraft, active)
		}
		if err != nil {
			return fmt.Errorf("the active database of %s, version %s: %w", spacecraft.Name, last.GetVersion(), err)
		}
		if active.SourceHash() != db.SourceHash() {
			c.env.Log.Warn("an operator's database stays active, because the mission file's has not been edited",
				"spacecraft", spacecraft.Name, "active", last.GetVersion(), "mission_file", db.Name)
		}
	}
	if int(last.GetExtraLanes()) == len(spacecraft.Lanes) {
		return nil
	}
	return c.env.Registry.Activate(ctx, &pb.Activation{
		Spacecraft: spacecraft.Name, Version: last.GetVersion(), Author: missionAuthor,
		Cause: pb.ActivationCause_ACTIVATION_CAUSE_LANES, ExtraLanes: uint32(len(spacecraft.Lanes)),
	})
}

func (c *catalog) Ready() error {
	if !c.published.Load() {
		return errors.New("the databases are not published yet")
	}
	return c.env.Bus.Ready()
}

// Package catalog holds each spacecraft's database versions, and publishes
// them and their dictionaries on perigee.catalog.
package catalog

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/database"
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
	configured []configured
	published  atomic.Bool
}

// configured is the database that the mission file gives a spacecraft.
type configured struct {
	spacecraft string
	db         *registry.Database
}

// New loads every database in the mission, and fails if one has errors.
func New(cfg Config, env service.Env) (service.Service, error) {
	c := &catalog{env: env}
	for _, spacecraft := range cfg.Mission.Spacecraft {
		files, err := database.ReadFiles(spacecraft.Database...)
		if err != nil {
			return nil, fmt.Errorf("the database of %s: %w", spacecraft.Name, err)
		}
		db, err := registry.Build(files, spacecraft.Decode)
		if err != nil {
			return nil, fmt.Errorf("the database of %s: %w", spacecraft.Name, err)
		}
		if len(db.Problems) > 0 {
			env.Log.Warn("the database has remarks; 'perigee db check' lists them", "spacecraft", spacecraft.Name, "count", len(db.Problems), "first", db.Problems[0])
		}
		env.Registry.Expect(spacecraft.Name, db.Name)
		c.configured = append(c.configured, configured{spacecraft.Name, db})
	}
	return c, nil
}

func (c *catalog) Run(ctx context.Context) error {
	events := c.env.Bus.NewProducer()
	defer events.Close()
	for _, entry := range c.configured {
		activated, err := c.activate(ctx, entry)
		if err == nil && activated {
			err = events.Event(ctx, &pb.Event{
				Spacecraft: entry.spacecraft, Source: "catalog", Kind: "database.activated", Author: missionAuthor,
				Message: "database version " + entry.db.Name + " is active", Details: map[string]string{"version": entry.db.Name},
			})
		}
		if err != nil && ctx.Err() == nil {
			return err
		}
	}
	c.configured = nil
	c.published.Store(true)
	<-ctx.Done()
	return nil
}

func (c *catalog) activate(ctx context.Context, entry configured) (changed bool, err error) {
	if err := c.env.Registry.Publish(ctx, entry.db.Version); err != nil {
		return false, err
	}
	if active, _ := c.env.Registry.Active(entry.spacecraft); active == entry.db.Name {
		return false, nil
	}
	return true, c.env.Registry.Activate(ctx, entry.spacecraft, entry.db.Name, missionAuthor)
}

func (c *catalog) Ready() error {
	if !c.published.Load() {
		return errors.New("the databases are not published yet")
	}
	return c.env.Bus.Ready()
}

package catalog

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/lanes"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// writeTimeout bounds a change, which goes on if its client hangs up, so that none is left out of the log.
const writeTimeout = time.Minute

func (c *catalog) push(ctx context.Context, change api.Change[api.PushRequest]) (api.Pushed, error) {
	c.pushing.Lock()
	defer c.pushing.Unlock()
	spacecraft, err := c.spacecraft(ctx, change.Spacecraft)
	if err != nil {
		return api.Pushed{}, err
	}
	files, options, err := c.sourceOf(ctx, spacecraft, change.Body)
	if err != nil {
		return api.Pushed{}, err
	}
	db, err := registry.Build(files, options)
	if err != nil {
		return api.Pushed{}, api.Errorf(http.StatusUnprocessableEntity, "the database is refused: %v", err)
	}
	return c.offer(ctx, spacecraft, db, change.Body.Authorship)
}

func (c *catalog) pushClock(ctx context.Context, change api.Change[api.ClockRequest]) (api.Pushed, error) {
	c.pushing.Lock()
	defer c.pushing.Unlock()
	spacecraft, err := c.spacecraft(ctx, change.Spacecraft)
	if err != nil {
		return api.Pushed{}, err
	}
	list := c.versionsOf(spacecraft.Name)
	base, err := list.Find(cmp.Or(change.Body.Base, list.Active))
	if err != nil {
		return api.Pushed{}, err
	}
	db, err := c.database(ctx, base)
	if err != nil {
		return api.Pushed{}, err
	}
	if db, err = db.WithClock(&change.Body.Clock); err != nil {
		return api.Pushed{}, api.Errorf(http.StatusUnprocessableEntity, "the correlation is refused: %v", err)
	}
	return c.offer(ctx, spacecraft, db, change.Body.Authorship)
}

// offer adds a version to a spacecraft's, unless it is there.
func (c *catalog) offer(ctx context.Context, spacecraft *config.Spacecraft, db *registry.Database, by api.Authorship) (api.Pushed, error) {
	pushed := api.Pushed{
		Database: describe(db.Name, db), LaneConflicts: lanes.Check(db.Model, db.Options.Root, spacecraft.Lanes),
		New: !slices.ContainsFunc(c.env.Registry.Pushes(spacecraft.Name), func(p *pb.Push) bool { return p.GetVersion() == db.Name }),
	}
	if !pushed.New {
		return pushed, nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), writeTimeout)
	defer cancel()
	if err := c.env.Registry.Push(ctx, db.Version, &pb.Push{Spacecraft: spacecraft.Name, Author: by.Author, Reason: by.Reason}); err != nil {
		return pushed, err
	}
	return pushed, c.log(ctx, &pb.Event{
		Spacecraft: spacecraft.Name, Kind: "database.pushed", Author: by.Author, Message: "database version " + db.Name + " is pushed",
		Details: map[string]string{"version": db.Name, "reason": by.Reason},
	})
}

func (c *catalog) activate(ctx context.Context, change api.Change[api.ActivateRequest]) (api.Activated, error) {
	c.activating.Lock()
	defer c.activating.Unlock()
	spacecraft, err := c.spacecraft(ctx, change.Spacecraft)
	if err != nil {
		return api.Activated{}, err
	}
	list := c.versionsOf(spacecraft.Name)
	version, err := list.Find(change.Body.Version)
	if err != nil || version == list.Active {
		return api.Activated{Spacecraft: spacecraft.Name, Version: version, Previous: version}, err
	}
	return c.switchTo(ctx, spacecraft, change.Body.AcceptDisabled, &pb.Activation{Version: version, Author: change.Body.Author, Reason: change.Body.Reason})
}

// rollBack needs no consent: its version has been active, and time may be short.
func (c *catalog) rollBack(ctx context.Context, change api.Change[api.Authorship]) (api.Activated, error) {
	c.activating.Lock()
	defer c.activating.Unlock()
	spacecraft, err := c.spacecraft(ctx, change.Spacecraft)
	if err != nil {
		return api.Activated{}, err
	}
	version := registry.RollbackTarget(c.env.Registry.Activations(spacecraft.Name))
	if version == "" {
		return api.Activated{}, api.Errorf(http.StatusConflict, "%s has no earlier version to roll back to", spacecraft.Name)
	}
	return c.switchTo(ctx, spacecraft, true, &pb.Activation{
		Version: version, Author: change.Body.Author, Reason: change.Body.Reason, Cause: pb.ActivationCause_ACTIVATION_CAUSE_ROLLBACK,
	})
}

// switchTo makes an operator's activation, if the version passes the checks.
func (c *catalog) switchTo(ctx context.Context, spacecraft *config.Spacecraft, consent bool, activation *pb.Activation) (api.Activated, error) {
	db, err := c.database(ctx, activation.GetVersion())
	if err != nil {
		return api.Activated{}, err
	}
	if err := checkLanes(spacecraft, db); err != nil {
		return api.Activated{}, api.Errorf(http.StatusConflict, "version %s cannot be activated: %v", activation.GetVersion(), err)
	}
	if disabled := disabledIn(db); len(disabled) > 0 && !consent {
		return api.Activated{}, api.Errorf(http.StatusPreconditionRequired, "version %s needs consent to what it disables (%d in all; the first is %s: %s)",
			activation.GetVersion(), len(disabled), disabled[0].Source, disabled[0].What)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), writeTimeout)
	defer cancel()
	return c.record(ctx, spacecraft, db, activation)
}

// record publishes an activation, and logs it.
func (c *catalog) record(ctx context.Context, spacecraft *config.Spacecraft, db *registry.Database, activation *pb.Activation) (api.Activated, error) {
	history := c.env.Registry.Activations(spacecraft.Name)
	result := api.Activated{Spacecraft: spacecraft.Name, Version: activation.GetVersion(), Previous: registry.Last(history).GetVersion()}
	activation.Spacecraft, activation.ExtraLanes = spacecraft.Name, uint32(len(spacecraft.Lanes))
	if err := c.env.Registry.Activate(ctx, activation); err != nil || result.Version == result.Previous {
		return result, err
	}
	event := &pb.Event{
		Spacecraft: spacecraft.Name, Kind: "database.activated", Author: activation.GetAuthor(),
		Message: "database version " + result.Version + " is active",
		Details: map[string]string{
			"version": result.Version, "previous": result.Previous, "cause": causeOf(activation),
			"reason": activation.GetReason(), "disabled": strconv.Itoa(len(disabledIn(db))),
		},
	}
	if chosen := operatorsChoice(history); chosen != nil && activation.GetCause() == pb.ActivationCause_ACTIVATION_CAUSE_MISSION {
		event.Severity = pb.Severity_SEVERITY_WARNING
		event.Message += fmt.Sprintf(": the mission file's database was edited, and replaces %s, which %s had activated", result.Previous, chosen.GetAuthor())
		c.env.Log.Warn(event.Message, "spacecraft", spacecraft.Name)
	}
	if err := c.log(ctx, event); err != nil {
		return result, fmt.Errorf("version %s is active, but its event could not be logged: %w", result.Version, err)
	}
	return result, nil
}

// operatorsChoice returns the activation of the active version, if an operator made it.
func operatorsChoice(history []*pb.Activation) *pb.Activation {
	for _, activation := range slices.Backward(history) {
		if cause := activation.GetCause(); cause == pb.ActivationCause_ACTIVATION_CAUSE_MISSION {
			break
		} else if cause != pb.ActivationCause_ACTIVATION_CAUSE_LANES {
			return activation
		}
	}
	return nil
}

func causeOf(activation *pb.Activation) string {
	return strings.ToLower(strings.TrimPrefix(activation.GetCause().String(), "ACTIVATION_CAUSE_"))
}

func (c *catalog) log(ctx context.Context, event *pb.Event) error {
	out := c.env.Bus.NewProducer()
	defer out.Close()
	event.Source = "catalog"
	if err := out.Event(ctx, event); err != nil {
		return err
	}
	return out.Flush(ctx)
}

func checkLanes(spacecraft *config.Spacecraft, db *registry.Database) error {
	if err := lanes.Check(db.Model, db.Options.Root, spacecraft.Lanes).Err(); err != nil {
		return fmt.Errorf("the lanes in the mission file cut a dependency, so put these APIDs in one lane: %w", err)
	}
	return nil
}

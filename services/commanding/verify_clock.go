package commanding

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

const (
	windowTick = 50 * time.Millisecond
	// ingestSlack is the time that a packet may take from a link to perigee.packets, so that a later one can pass it.
	ingestSlack = 250 * time.Millisecond
	// outageSlack is the same after Kafka was away, when ingest has a spool to empty.
	outageSlack = 10 * time.Second
	// markerRetry is how long a marker is waited for before another is sent.
	markerRetry = 5 * time.Second
)

// laneClock tells how far the telemetry has been read. Windows close by it, and
// not by the wall clock, so that lag cannot time a command out. Where no packet
// moves it, a marker does, which takes the same way through decom.
type laneClock struct {
	// lanes has the latest receive time read in each lane, and restated that of its last marker with the settings.
	lanes, restated []tai.Time
	// version is the active database, as of the time since.
	version string
	since   tai.Time
	// marked is when the last marker was sent, and outage when Kafka was last found to be away.
	marked, outage tai.Time
}

func newLaneClock(lanes int) laneClock {
	return laneClock{lanes: make([]tai.Time, lanes), restated: make([]tai.Time, lanes), since: tai.Now()}
}

func (c *laneClock) note(lane uint32, received tai.Time, restated bool) {
	if int(lane) >= len(c.lanes) {
		return
	}
	if c.lanes[lane] = max(c.lanes[lane], received); restated {
		c.restated[lane] = max(c.restated[lane], received)
	}
}

func (c *laneClock) caughtUp() bool { return slices.Min(c.restated) >= c.since }

// through returns the time up to which all telemetry has been read.
func (c *laneClock) through() tai.Time { return slices.Min(c.lanes).Add(-ingestSlack) }

// marker returns the marker that is needed now, or nil.
func (c *laneClock) marker(deadline tai.Time, hasDeadline bool, now tai.Time) *pb.Marker {
	overdue := hasDeadline && now > deadline.Add(ingestSlack)
	// One that was sent too early does not serve, so it is not waited for.
	serves := c.marked >= c.since && (!overdue || c.marked > deadline.Add(ingestSlack))
	if !overdue && c.caughtUp() || serves && now.Sub(c.marked) < markerRetry {
		return nil
	}
	c.marked = now
	return &pb.Marker{RestateSettings: !c.caughtUp()}
}

// noteActive has the settings asked for again after an activation, which can reset them. The caller holds mu.
func (w *telemetryWatcher) noteActive() {
	if version, _ := w.env.Registry.Active(w.spacecraft); version != w.clock.version {
		w.clock.version, w.clock.since = version, tai.Now()
		w.monitor.CatchingUp(true)
	}
}

// useActive prepares the monitor for the active database, and returns its version.
func (w *telemetryWatcher) useActive(ctx context.Context) string {
	version, _ := w.env.Registry.Active(w.spacecraft)
	db, err := w.env.Registry.Database(ctx, version)
	if err != nil {
		return "" // then no command can be encoded either, and the owner says why
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.monitor.Use(db.Verification); err != nil {
		w.env.Log.Error("no command can be sent", "spacecraft", w.spacecraft, "database", version, "error", err)
	}
	return version
}

// keepTime closes windows, and sends the markers that let it.
func (w *telemetryWatcher) keepTime(ctx context.Context) {
	ticker := time.NewTicker(windowTick)
	defer ticker.Stop()
	for used := ""; ; {
		version, active := w.env.Registry.Active(w.spacecraft)
		if active && version != used {
			used = w.useActive(ctx)
		}
		if marker := w.closeWindows(active); marker != nil {
			if err := w.controls.Mark(ctx, w.spacecraft, marker); err != nil {
				w.env.Log.Warn("a marker was not sent", "spacecraft", w.spacecraft, "error", err)
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (w *telemetryWatcher) closeWindows(active bool) *pb.Marker {
	reachable := w.env.Bus.Ready() == nil
	w.mu.Lock()
	defer w.mu.Unlock()
	now := tai.Now()
	if w.noteActive(); !reachable {
		w.clock.outage = now
	}
	if now.Sub(w.clock.outage) > outageSlack {
		w.report(w.monitor.Advance(w.clock.through()))
	}
	w.report(w.monitor.GiveUp(now.Add(-w.maxLag), fmt.Sprintf("the telemetry of its window was still not decoded %s later; check decom and Kafka", w.maxLag)))
	if !reachable || !active {
		return nil
	}
	deadline, hasDeadline := w.monitor.Deadline()
	return w.clock.marker(deadline, hasDeadline, now)
}

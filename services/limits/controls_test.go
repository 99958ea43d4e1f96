package limits_test

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/control"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

var operator = api.Authorship{Author: "operator", Reason: "test"}

// forwardControls stands in for decom.
func (b *bench) forwardControls() {
	ctx, stop := context.WithCancel(context.Background())
	out, empty := b.env.Bus.NewProducer(), new(record.Codec).Append(nil, b.db.Dictionary, &record.Values{})
	var running sync.WaitGroup
	running.Go(func() {
		_ = b.env.Bus.Follow(ctx, bus.Packets, bus.First, func(_ int, records []bus.Record) error {
			for _, r := range records {
				r.Value = empty
				if err := out.Send(ctx, bus.Parameters, "sat", &r); err != nil {
					return err
				}
			}
			return out.Flush(ctx)
		}, nil)
	})
	b.Cleanup(func() { stop(); running.Wait(); out.Close() })
}

func (b *bench) post(resource string, body any) error {
	var handled api.Handled
	return b.client.JSON(b.Context(), http.MethodPost, client.SpacecraftPath("sat", resource), nil, body, &handled)
}

// change posts a change, and waits until it has passed the stand-in for decom.
func (b *bench) change(resource string, body any) {
	b.Helper()
	if err := b.post(resource, body); err != nil {
		b.Fatal(err)
	}
	b.awaitControls()
}

func (b *bench) awaitControls() {
	servicetest.Await(b.T, b.env, bus.Parameters, int(b.sent)+len(servicetest.Await(b.T, b.env, bus.Packets, 1)))
}

func (b *bench) act(action, parameter, duration string) {
	b.Helper()
	b.change("alarms/"+action, api.AlarmRequest{Authorship: operator, Parameters: []string{parameter}, For: duration})
}

func (b *bench) restart() {
	b.stop()
	b.redis.FlushAll()
	b.start()
}

// expectListed compares the alarms, overrides and suspensions.
func (b *bench) expectListed(want ...string) {
	b.Helper()
	testkit.Eventually(b.T, func() error {
		var alarms api.AlarmList
		var limits api.LimitList
		for resource, into := range map[string]any{"alarms": &alarms, "limits": &limits} {
			if err := b.client.JSON(b.Context(), http.MethodGet, client.SpacecraftPath("sat", resource), nil, nil, into); err != nil {
				return err
			}
		}
		var got []string
		for _, a := range append(alarms.Alarms, alarms.Returned...) {
			text := fmt.Sprintf("%s %s at %s x%d", a.Parameter, a.Level, a.Value, a.Count)
			if a.Acknowledged != nil && a.Acknowledged.Authorship == operator {
				text += " acknowledged"
			}
			if a.Shelved != nil && a.Shelved.Authorship == operator {
				text += " shelved"
			}
			got = append(got, text)
		}
		for _, o := range limits.Overrides {
			got = append(got, strings.TrimSpace(fmt.Sprintf("%s: %s %.17s", o.Parameter, o.String(), o.Problem)))
		}
		for _, s := range limits.Suspensions {
			got = append(got, s.Parameter+" suspended")
		}
		if strings.Join(got, "; ") != strings.Join(want, "; ") {
			return fmt.Errorf("got %q, want %q", got, want)
		}
		return nil
	})
}

func (b *bench) override(parameter, level, highest string) {
	b.Helper()
	b.change("limits/set", api.LimitRequest{
		Authorship: operator, Parameter: parameter, Limits: api.Limits{Ranges: map[string]api.GoodBand{level: {Max: highest}}},
	})
}

func TestAnAlarmIsListedUntilItIsOverAndAcknowledged(t *testing.T) {
	b := newBench(t)
	b.send([]byte{11, 0, 12}, []byte{1, 0, 12}, []byte{13, 0, 0})
	b.expectListed("/S/temp warning at 13 x2", "/S/cells[1] normal at 12 x1")
	b.act("acknowledge", "temp", "")
	b.restart()
	b.expectListed("/S/temp warning at 13 x2 acknowledged", "/S/cells[1] normal at 12 x1")
	b.act("acknowledge", "cells", "")
	b.send([]byte{1})
	b.expectListed()

	var event pb.Event
	if err := event.UnmarshalVT(servicetest.Await(t, b.env, bus.Events, 1)[0].Value); err != nil || event.Kind != "alarm.acknowledged" ||
		event.Author != "operator" || event.Details["reason"] != "test" || event.Details["parameter"] != "/S/temp" {
		t.Errorf("the event is %v: %v", &event, err)
	}
}

func TestAWorseAlarmNeedsAttentionAgain(t *testing.T) {
	b := newBench(t)
	b.override("temp", "critical", "20")
	const override = "/S/temp: critical ..20"
	b.send([]byte{11})
	b.expectListed("/S/temp warning at 11 x1", override)
	b.act("acknowledge", "*", "")
	b.act("shelve", "temp", "1h")
	b.expectListed("/S/temp warning at 11 x1 acknowledged shelved", override)
	b.send([]byte{21})
	b.expectListed("/S/temp critical at 21 x1", override)

	// An acknowledgement of the warning that the critical sample overtook.
	late := &pb.HandleAlarm{Parameter: "/S/temp", Action: pb.AlarmAction_ALARM_ACTION_ACKNOWLEDGE, Worst: pb.Level_LEVEL_WARNING}
	c := &pb.Control{Author: operator.Author, Reason: operator.Reason, Action: &pb.Control_HandleAlarm{HandleAlarm: late}}
	if err := control.NewSender(b.env).Send(t.Context(), "sat", c, &pb.Event{}); err != nil {
		t.Fatal(err)
	}
	b.awaitControls()
	b.send([]byte{12})
	b.expectListed("/S/temp warning at 12 x1", override)
}

func TestAClearedAlarmComesBackIfTheValueStaysBad(t *testing.T) {
	b := newBench(t)
	b.send([]byte{11})
	b.expectListed("/S/temp warning at 11 x1")
	b.act("clear", "temp", "")
	b.expectListed()
	b.send([]byte{12})
	b.expectChanges("/S/temp=11 LEVEL_WARNING at 0 ms", "/S/temp=11 LEVEL_NORMAL at 0 ms", "/S/temp=12 LEVEL_WARNING at 1 ms")
}

func TestOverridesSurviveRestartsAndActivations(t *testing.T) {
	b := newBench(t)
	b.override("temp", "warning", "20")
	b.override("temp", "severe", "30")
	b.override("cells[1]", "watch", "1")
	const cell, temp = "/S/cells[1]: watch ..1", "/S/temp: severe ..30, warning ..20"
	b.expectListed(cell, temp)
	b.restart()
	b.send([]byte{15, 2, 2})
	b.expectCurrent("/S/temp=15 normal, /S/cells[0]=2 normal, /S/cells[1]=2 watch, open /S/cells[1] at 2")

	b.db = servicetest.ActivateXTCE(t, b.env, "sat", strings.ReplaceAll(database, `"cells"`, `"probes"`))
	b.send([]byte{31})
	b.expectListed("/S/temp severe at 31 x1", cell+" unknown parameter", temp)
	if b.redis.HGet("perigee:values:sat", "/S/cells[0]") != "" {
		t.Error("Redis keeps the value of a parameter that is gone")
	}
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", database)
	b.change("limits/reset", api.LimitRequest{Authorship: operator, Parameter: "temp"})
	b.send([]byte{15, 2, 2})
	b.expectListed("/S/temp warning at 15 x1", "/S/cells[1] watch at 2 x1", cell)
}

func TestASuspensionEndsByTheTimeInTheLog(t *testing.T) {
	b := newBench(t)
	b.change("limits/suspend", api.SuspendRequest{Authorship: operator, Parameter: "temp", For: "1h"})
	b.change("limits/suspend", api.SuspendRequest{Authorship: operator, Parameter: "temp", For: "1ns"})
	b.expectListed("/S/temp suspended")
	b.restart()
	b.send([]byte{11, 12})
	b.expectListed("/S/cells[0] warning at 12 x1", "/S/temp suspended")
	b.received = tai.Now().Add(2 * time.Hour)
	b.send([]byte{13, 12})
	b.expectListed("/S/cells[0] warning at 12 x1", "/S/temp warning at 13 x1")
}

func TestOverridesAreJudgedAsSoonAsADatabaseIsActive(t *testing.T) {
	b := newBench(t)
	b.override("cells[1]", "watch", "1")
	const cell = "/S/cells[1]: watch ..1"
	b.expectListed(cell)
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", strings.ReplaceAll(database, `"cells"`, `"probes"`))
	b.expectListed(cell + " unknown parameter")
	b.send([]byte{11})
	b.expectListed("/S/temp warning at 11 x1", cell+" unknown parameter")
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", database)
	b.expectListed("/S/temp warning at 11 x1", cell)
}

func TestAResumeThatWouldLeaveTheSuspensionIsRefused(t *testing.T) {
	b := newBench(t)
	for _, c := range []struct{ suspended, other string }{{"/S/cells[]", "cells[0]"}, {"/S/cells[1]", "cells"}} {
		b.change("limits/suspend", api.SuspendRequest{Authorship: operator, Parameter: c.suspended, For: "1h"})
		b.expectListed(c.suspended + " suspended")
		err := b.post("limits/suspend", api.SuspendRequest{Authorship: operator, Parameter: c.other, For: "0s"})
		if err == nil || !strings.Contains(err.Error(), "resume "+c.suspended) {
			t.Errorf("resuming %s: %v", c.other, err)
		}
		b.change("limits/suspend", api.SuspendRequest{Authorship: operator, Parameter: c.suspended, For: "0s"})
		b.expectListed()
	}
}

func TestBadRequestsChangeNothing(t *testing.T) {
	b := newBench(t)
	temp, upsideDown := []string{"temp"}, api.Limits{Ranges: map[string]api.GoodBand{"warning": {Min: "2", Max: "1"}}}
	for _, c := range []struct {
		resource string
		body     any
		want     string
	}{
		{"alarms/acknowledge", api.AlarmRequest{Parameters: temp}, "needs an author"},
		{"alarms/acknowledge", api.AlarmRequest{Authorship: operator, Parameters: temp}, "has no alarm on temp"},
		{"alarms/clear", api.AlarmRequest{Authorship: operator, Parameters: []string{"tenp"}}, "unknown parameter"},
		{"alarms/shelve", api.AlarmRequest{Authorship: operator, Parameters: temp}, "needs a time"},
		{"limits/suspend", api.SuspendRequest{Authorship: operator, Parameter: "temp", For: "9999h"}, "at most 720h"},
		{"limits/set", api.LimitRequest{Authorship: operator, Parameter: "temp", Limits: upsideDown}, "above its maximum"},
		{"limits/reset", api.LimitRequest{Authorship: operator, Parameter: "cells"}, "/S/cells[] has no override"},
	} {
		if err := b.post(c.resource, c.body); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.resource, err, c.want)
		}
	}
	if sent := servicetest.Await(t, b.env, bus.Packets, 0); len(sent) > 0 {
		t.Errorf("%d controls were sent", len(sent))
	}
}

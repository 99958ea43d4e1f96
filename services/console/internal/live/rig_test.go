package live

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// rig is a hub on a bus, with a stand-in for the limits service.
type rig struct {
	*testing.T
	*Hub
	db     *registry.Database
	client *client.Client
	sent   uint64
	alarms uint64

	limitsMu   sync.Mutex
	limitsAway bool
	stored     []api.Value
	open       []api.Alarm
}

// served makes a rig a service.Service.
type served struct{ *rig }

func (served) Ready() error { return nil }

func (s served) Run(ctx context.Context) error { return s.Hub.Run(ctx) }

func (s served) Routes(router *api.Router) {
	s.Hub.Routes(router)
	for _, resource := range []string{"values", "alarms"} {
		api.Handle(router, "GET /api/v1/spacecraft/{spacecraft}/"+resource, api.Viewer, api.NoRequest, func(context.Context, struct{}) (answer map[string]any, err error) {
			s.limits(func() {
				if answer = (map[string]any{"values": s.stored, "alarms": s.open}); s.limitsAway {
					err = api.Errorf(http.StatusBadGateway, "away")
				}
			})
			return answer, err
		})
	}
}

func (r *rig) limits(use func()) {
	r.limitsMu.Lock()
	defer r.limitsMu.Unlock()
	use()
}

func newRig(t *testing.T, database string) *rig {
	env := servicetest.NewEnv(t)
	r := &rig{T: t, db: servicetest.ActivateXTCE(t, env, "sat", database)}
	r.Hub = New(env, func(context.Context) (health api.ServiceHealth) {
		r.limits(func() { health.Ready, health.Problem = !r.limitsAway, "other-sat has no lane" })
		return health
	})
	address, _ := servicetest.Start(t, env, served{r})
	r.client = client.New(address)
	return r
}

// power is a packet of testkit.TwoPackets, whose VOLTS is raw / 2 - 10.
func power(raw byte) []byte { return []byte{0, 1, 0, 0, 0, 0, 1, 0, raw} }

func thermal(raw byte) []byte { return []byte{0, 2, 0, 0, 0, 0, raw} }

// record gives packet n the id 1-0-n and the time n s. It goes stale after 3 s.
func (r *rig) record(key string, packet []byte) bus.Record {
	var values record.Values
	at := tai.Time(r.sent * 1e9)
	r.db.Plan.NewDecoder().Decode(packet, at, &values)
	values.Expires = 3 * time.Second
	r.sent++
	return bus.Record{
		Key: []byte(key), Value: new(record.Codec).Append(nil, r.db.Dictionary, &values),
		Header: bus.Header{ID: bus.ID{Stream: 1, Ordinal: r.sent - 1}, Received: at, Database: r.db.Name},
	}
}

func (r *rig) send(packets ...[]byte) {
	for _, packet := range packets {
		servicetest.Send(r.T, r.env, bus.Parameters, "sat", r.record("sat/1", packet))
	}
}

func (r *rig) alarm(parameter string, previous, level pb.Level, packet uint64) {
	value, _ := (&pb.AlarmChange{Parameter: parameter, Previous: previous, Level: level, Packet: bus.ID{Stream: 1, Ordinal: packet}.String()}).MarshalVT()
	servicetest.Send(r.T, r.env, bus.Alarms, "sat", bus.Record{Key: []byte("sat/1"), Value: value, Header: bus.Header{ID: bus.ID{Stream: 2, Ordinal: r.alarms}}})
	r.alarms++
}

// anyLine has the keys of every type of line.
type anyLine struct {
	api.LiveNotice
	Raw, Value json.RawMessage
	Unit       string
	Received   tai.Time
	Expires    tai.Time
}

func (l anyLine) String() string {
	words := []string{l.Type, l.Parameter, string(l.Value), l.Alarm, l.State}
	for _, match := range l.Matches {
		for _, p := range match.Parameters {
			words = append(words, p.Name)
		}
		if match.Problem != "" {
			words = append(words, match.Name+"?")
		}
	}
	return strings.Join(slices.DeleteFunc(words, func(w string) bool { return w == "" }), " ")
}

type reader struct {
	*testing.T
	lines *json.Decoder
}

func (r *rig) subscribe(replay string, names ...string) reader {
	r.Helper()
	ctx, cancel := context.WithTimeout(r.Context(), 30*time.Second)
	r.Cleanup(cancel)
	body, err := r.client.Open(ctx, http.MethodPost, client.SpacecraftPath("sat", "live"), nil, api.LiveRequest{Parameters: names, Replay: replay})
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(func() { _ = body.Close() })
	return reader{r.T, json.NewDecoder(body)}
}

func (r reader) next() (line anyLine) {
	r.Helper()
	if err := r.lines.Decode(&line); err != nil {
		r.Fatal(err)
	}
	return line
}

// expect passes over heartbeats, and returns the last line.
func (r reader) expect(want ...string) (line anyLine) {
	r.Helper()
	for len(want) > 0 {
		if line = r.next(); line.Type == api.LiveHeartbeat {
			continue
		} else if line.String() != want[0] {
			r.Fatalf("got %q, want %q", line, want[0])
		}
		want = want[1:]
	}
	return line
}

func (r reader) awaitHeartbeat(unchecked bool) {
	r.Helper()
	for {
		if line := r.next(); strings.Contains(line.Unchecked, "other-sat") {
			r.Fatalf("a heartbeat tells of another spacecraft: %s", line.Unchecked)
		} else if line.Type == api.LiveHeartbeat && (line.Unchecked != "") == unchecked {
			return
		}
	}
}

func (r *rig) awaitIdle() {
	testkit.Eventually(r.T, func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.follower != nil || r.replays > 0 {
			return fmt.Errorf("%d streams and %d replays are left", r.streams, r.replays)
		}
		return nil
	})
}

package commanding

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// testDatabase has commands of two bytes: an opcode, which is NOOP's as given, and the argument N.
func testDatabase(noop string) string {
	command := func(name, opcode, ancillary, level string) string {
		if ancillary != "" {
			ancillary = `<AncillaryDataSet><AncillaryData name="` + ancillary + `">true</AncillaryData></AncillaryDataSet>`
		}
		return fmt.Sprintf(`<MetaCommand name=%q>%s<ArgumentList><Argument name="N" argumentTypeRef="U8"/></ArgumentList>
<CommandContainer name="%[1]sBits"><EntryList><FixedValueEntry binaryValue=%[3]q sizeInBits="8"/><ArgumentRefEntry argumentRef="N"/></EntryList></CommandContainer>
<DefaultSignificance consequenceLevel=%[4]q/></MetaCommand>`, name, ancillary, opcode, level)
	}
	return `<SpaceSystem xmlns="http://www.omg.org/spec/XTCE/20180204" name="T"><TelemetryMetaData>
<ParameterTypeSet><IntegerParameterType name="B"><IntegerDataEncoding/></IntegerParameterType></ParameterTypeSet>
<ParameterSet><Parameter name="P" parameterTypeRef="B"/></ParameterSet>
<ContainerSet><SequenceContainer name="C"><EntryList><ParameterRefEntry parameterRef="P"/></EntryList></SequenceContainer></ContainerSet>
</TelemetryMetaData><CommandMetaData>
<ArgumentTypeSet><IntegerArgumentType name="U8" signed="false"><IntegerDataEncoding/></IntegerArgumentType></ArgumentTypeSet><MetaCommandSet>` +
		command("NOOP", noop, "", "normal") + command("FIRE", "F1", "perigee.hazardous", "critical") +
		command("ERASE", "E0", "", "forbidden") + command("POKE", "B0", "perigee.test_only", "normal") +
		`</MetaCommandSet></CommandMetaData></SpaceSystem>`
}

// bench is a broker and a station, for replicas to share.
type bench struct {
	t       *testing.T
	env     service.Env
	mission *config.Mission

	mu       sync.Mutex
	received []string
}

func newBench(t *testing.T) *bench {
	station, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = station.Close() })
	link := config.DefaultUplink()
	link.UDP, link.Format = station.LocalAddr().String(), config.AsPacket
	b := &bench{t: t, env: servicetest.NewEnv(t), mission: &config.Mission{Spacecraft: []config.Spacecraft{
		{Name: "sat", Uplink: &link, Commanding: config.Commanding{SecondPerson: true, Lease: 2 * time.Second}}, {Name: "mute"},
	}}}
	servicetest.ActivateXTCE(t, b.env, "sat", testDatabase("A0"))
	go func() {
		for buffer := make([]byte, 100); ; {
			n, _, err := station.ReadFrom(buffer)
			if err != nil {
				return
			}
			b.mu.Lock()
			b.received = append(b.received, hex.EncodeToString(buffer[:n]))
			b.mu.Unlock()
		}
	}()
	return b
}

func (b *bench) wantReceived(want ...string) {
	b.t.Helper()
	testkit.Eventually(b.t, func() error {
		b.mu.Lock()
		defer b.mu.Unlock()
		if !slices.Equal(b.received, want) {
			return fmt.Errorf("the station has %q, want %q", b.received, want)
		}
		return nil
	})
}

type replica struct {
	t    *testing.T
	seat *seat
	url  string
	stop func()
}

func (b *bench) start() replica {
	s, err := New(Config{Mission: b.mission}, b.env)
	if err != nil {
		b.t.Fatal(err)
	}
	url, stop := servicetest.Start(b.t, b.env, s)
	return replica{b.t, s.(*commanding).seats["sat"], url + "/api/v1/spacecraft/sat/", stop}
}

func (r replica) owner() *owner {
	ctx, cancel := context.WithTimeout(r.t.Context(), 20*time.Second)
	defer cancel()
	o, err := r.seat.owner.await(ctx, func(o *owner) bool { return o != nil })
	if err != nil {
		r.t.Fatal("the replica did not become the owner")
	}
	return o
}

// call posts a body, or gets if there is none.
func (r replica) call(path string, body, answer any) *api.Error {
	r.t.Helper()
	method := http.MethodGet
	if body != nil {
		method = http.MethodPost
	}
	text, _ := json.Marshal(body)
	request, _ := http.NewRequestWithContext(r.t.Context(), method, r.url+path, bytes.NewReader(text))
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	var refusal *api.Error
	if response.StatusCode != http.StatusOK {
		answer = &refusal
	}
	if err := json.NewDecoder(response.Body).Decode(answer); err != nil {
		r.t.Fatal(err)
	}
	return refusal
}

func (r replica) must(path string, body, answer any) {
	r.t.Helper()
	if err := r.call(path, body, answer); err != nil {
		r.t.Fatalf("%s: %v", path, err)
	}
}

func (r replica) refuses(path string, body any, status int, words string) {
	r.t.Helper()
	if err := r.call(path, body, new(any)); err == nil || err.Status != status || !strings.Contains(err.Message, words) {
		r.t.Fatalf("%s gave %#v, want %d and %q", path, err, status, words)
	}
}

var asOperator = api.Authorship{Author: "operator"}

func commandRequest(name string, n int) api.CommandRequest {
	return api.CommandRequest{
		SendOptions: api.SendOptions{Authorship: asOperator, Key: fmt.Sprint(name, n)},
		Command:     name, Arguments: []api.Argument{{Name: "N", Value: fmt.Sprint(n)}},
	}
}

func (r replica) send(request api.CommandRequest) string {
	r.t.Helper()
	var answer api.Submitted
	r.must("commands", request, &answer)
	return answer.Commands[0].ID
}

func (r replica) control(action string) (q api.Queue) {
	r.t.Helper()
	r.must("queue/"+action, asOperator, &q)
	return q
}

func (r replica) queue() (q api.Queue) {
	r.t.Helper()
	r.must("queue", nil, &q)
	return q
}

func (r replica) wantEnd(id, state string) (c api.Command) {
	r.t.Helper()
	testkit.Eventually(r.t, func() error {
		if r.must("commands/"+id, nil, &c); !c.Done {
			return fmt.Errorf("%s is %s: %s", id, c.State, c.Message)
		}
		return nil
	})
	if c.State != state {
		r.t.Fatalf("%s ended as %q (%s), want %q", id, c.State, c.Message, state)
	}
	return c
}

package e2e

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
)

// flyingDemo is a demo that has archived some telemetry and an alarm.
type flyingDemo struct {
	*client.Client
	url string
}

func TestTheAPIAndItsConsumers(t *testing.T) {
	t.Parallel()
	address := freeAddress(t)
	d := flyingDemo{client.New(address), "http://" + address}
	cmd := exec.Command(suite.binary, "demo", "--duration", "5m", "--listen", address)
	cmd.Env = append(os.Environ(), "TMPDIR="+t.TempDir())
	demo, err := launch.Start(cmd, filepath.Join(t.TempDir(), "screen"))
	if err != nil {
		t.Fatal(err)
	}
	defer demo.Stop(os.Kill)
	testkit.Eventually(t, func() error {
		history, _, err := d.get(t, "/api/v1/spacecraft/wise/alarm-history")
		if err != nil {
			return err
		}
		return contains(history, "TRANSMITTER_TEMP")
	})
	t.Run("Go client", d.testClient)
	t.Run("OpenAPI", d.testAnswersFitTheirSchemas)
	t.Run("Python", d.testPython)
	t.Run("DuckDB", d.testDuckDB)
	t.Run("Grafana", d.testGrafana)
}

func (d flyingDemo) get(t *testing.T, target string) (body []byte, media string, err error) {
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, d.url+target, nil)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, "", err
	}
	defer response.Body.Close()
	if body, err = io.ReadAll(response.Body); err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", target, body)
	}
	media, _, _ = strings.Cut(response.Header.Get("Content-Type"), ";")
	return body, media, err
}

func (d flyingDemo) archived(t *testing.T, parameter string) (samples []client.Sample) {
	t.Helper()
	for sample, err := range d.Samples(t.Context(), "wise", 0, 0, parameter) {
		if err != nil {
			t.Fatal(err)
		}
		samples = append(samples, sample)
	}
	return samples
}

func (d flyingDemo) testClient(t *testing.T) {
	current, err := d.Values(t.Context(), "wise", "BUS_VOLTAGE")
	if err != nil || len(current) != 1 || current[0].Unit != "V" || current[0].Alarm != "normal" {
		t.Fatalf("%+v, %v", current, err)
	}
	var live client.Sample
	for live, err = range d.Live(t.Context(), "wise", "BUS_VOLTAGE") {
		if err != nil {
			t.Fatal(err)
		} else if live.Time > current[0].Time {
			break
		}
	}
	testkit.Eventually(t, func() error {
		if !slices.ContainsFunc(d.archived(t, "BUS_VOLTAGE"), func(s client.Sample) bool { return s.Time == live.Time && s.Value == live.Value }) {
			return fmt.Errorf("the archive lacks %+v", live)
		}
		return nil
	})

	command := client.Command{Name: "MARK", Arguments: map[string]string{"NUMBER": "7"}, Key: rand.Text(), Author: "operator"}
	entries, err := d.Send(t.Context(), "wise", command)
	if err != nil || len(entries) != 1 {
		t.Fatalf("%+v, %v", entries, err)
	}
	if again, err := d.Send(t.Context(), "wise", command); err != nil || again[0].ID != entries[0].ID {
		t.Errorf("a repeat gave %+v, %v", again, err)
	}
	if entry, err := d.Await(t.Context(), "wise", entries[0].ID); err != nil || entry.State != "completed" {
		t.Errorf("%+v, %v", entry, err)
	}
}

// testAnswersFitTheirSchemas asks each GET route that the demo has something for, by the file that it serves.
func (d flyingDemo) testAnswersFitTheirSchemas(t *testing.T) {
	file, _, err := d.get(t, "/api/v1/openapi.json")
	if err != nil {
		t.Fatal(err)
	}
	document, err := openapi3.NewLoader().LoadFromData(file)
	if err != nil {
		t.Fatal(err)
	}
	var fleet struct{ Spacecraft []struct{ Database string } }
	if err := d.JSON(t.Context(), http.MethodGet, "/api/v1/spacecraft", nil, nil, &fleet); err != nil {
		t.Fatal(err)
	}
	version := fleet.Spacecraft[0].Database
	fill := strings.NewReplacer("{spacecraft}", "wise", "{version}", version, "{other}", version, "{index}", "0", "{topic}", "events",
		"{name}", "BUS_VOLTAGE", "packets/{id}", "packets/"+d.archived(t, "BUS_VOLTAGE")[0].PacketID)
	queries := map[string]string{
		"querySamples": "parameter=*&format=jsonl", "queryPackets": "format=jsonl", "queryPlot": "parameter=BUS_VOLTAGE",
		"getDefinitions": "name=BUS_VOLTAGE", "followTopic": "from=start&follow=false", "listBands": "parameter=BUS_VOLTAGE",
	}
	asked := 0
	for path, item := range document.Paths.Map() {
		// The live stream never ends, and there are no tokens without sign-in.
		if path = fill.Replace(path); item.Get == nil || strings.Contains(path, "{") || slices.Contains([]string{"live", "tokens"}, filepath.Base(path)) {
			continue
		}
		asked++
		body, media, err := d.get(t, path+"?"+queries[item.Get.OperationID])
		content := item.Get.Responses.Status(http.StatusOK).Value.Content[media]
		if err != nil || content == nil {
			t.Errorf("%s gave %q: %v", path, media, err)
			continue
		}
		for values := json.NewDecoder(strings.NewReader(string(body))); strings.HasPrefix(media, "application/json") && values.More() && err == nil; {
			var value any
			if err = values.Decode(&value); err == nil {
				err = content.Schema.Value.VisitJSON(value)
			}
		}
		if err != nil {
			t.Errorf("%s: %.600v", path, err)
		}
		if media == "application/json" && item.Get.Parameters.GetByInAndName("query", "cursor") != nil {
			d.checkPaging(t, path)
		}
	}
	if asked < 30 {
		t.Errorf("only %d routes were asked", asked)
	}
}

// checkPaging holds a list to the promise of limit, cursor and next.
func (d flyingDemo) checkPaging(t *testing.T, path string) {
	var first, second struct{ Next string }
	err := d.JSON(t.Context(), http.MethodGet, path, url.Values{"limit": {"1"}}, nil, &first)
	if err == nil && first.Next != "" {
		err = d.JSON(t.Context(), http.MethodGet, path, url.Values{"limit": {"1"}, "cursor": {first.Next}}, nil, &second)
	}
	long := slices.Contains([]string{"fields", "values", "parameters", "command-definitions"}, filepath.Base(path))
	if err != nil || first == second && (long || first.Next != "") {
		t.Errorf("%s: the cursors are %q and %q: %v", path, first.Next, second.Next, err)
	}
	if _, _, err := d.get(t, path+"?limit=none"); err == nil {
		t.Errorf("%s does not read its limit", path)
	}
}

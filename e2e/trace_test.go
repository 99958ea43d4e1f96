package e2e

import (
	"encoding/hex"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	otlp "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/perigee-ground/perigee/internal/testkit"
)

// collector receives spans by OTLP over HTTP.
type collector struct {
	mu    sync.Mutex
	spans map[string]span // by trace id and span id
}

type span struct{ service, parent, name string }

func (c *collector) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// TracesData has the wire format of an export request.
	var request otlp.TracesData
	body, err := io.ReadAll(r.Body)
	if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &request) != nil {
		http.Error(w, "not an export of traces", http.StatusBadRequest)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, source := range request.ResourceSpans {
		var service string
		for _, attribute := range source.Resource.GetAttributes() {
			if attribute.Key == "service.name" {
				service = attribute.Value.GetStringValue()
			}
		}
		for _, scope := range source.ScopeSpans {
			for _, s := range scope.Spans {
				c.spans[string(s.TraceId)+string(s.SpanId)] = span{service, string(s.TraceId) + string(s.ParentSpanId), s.Name}
			}
		}
	}
}

// hasPath checks for a chain of spans, each the child of the last, through the services.
func (c *collector) hasPath(services ...string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var paths [][]string
	for id := range c.spans {
		var path []string
		for s, ok := c.spans[id]; ok; s, ok = c.spans[s.parent] {
			path = slices.Insert(path, 0, s.service)
		}
		if slices.Equal(slices.Compact(path), services) {
			return nil
		}
		paths = append(paths, path)
	}
	return fmt.Errorf("no trace passes through %v; there are %v", services, paths)
}

// hasTrace checks that the names of one trace's spans hold each of the words.
func (c *collector) hasTrace(traceID string, words ...string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	var names []string
	for id, s := range c.spans {
		if hex.EncodeToString([]byte(id[:16])) == traceID {
			names = append(names, s.name)
		}
	}
	return contains(strings.Join(names, "\n"), words...)
}

func TestOneTraceFollowsAPacketToTheArchive(t *testing.T) {
	t.Parallel()
	spans := &collector{spans: map[string]span{}}
	server := httptest.NewServer(spans)
	t.Cleanup(server.Close)
	s := newSystem(t)
	s.env = []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + server.URL, "OTEL_BSP_SCHEDULE_DELAY=100"}
	s.up("--db", counterDatabase(t))

	s.ingest(reading(0, mild), "--live")

	for _, last := range []string{"perigee-archive", "perigee-limits"} {
		testkit.Eventually(t, func() error { return spans.hasPath("perigee-frontend-ingest", "perigee-decom", last) })
	}
}

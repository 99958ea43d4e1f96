package e2e

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/launch"
	"github.com/perigee-ground/perigee/internal/testkit"
)

const commandTimeout = 2 * time.Minute

// servers are the addresses of Kafka and Redis, or empty for the embedded ones.
type servers struct{ kafka, redis string }

// suite is set once, before any test runs.
var suite struct {
	binary  string
	servers servers
}

func TestMain(m *testing.M) {
	status, err := runSuite(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, "e2e:", err)
		status = 1
	}
	os.Exit(status)
}

func runSuite(m *testing.M) (int, error) {
	dir, err := os.MkdirTemp("", "perigee-e2e-")
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(dir)
	if suite.binary, err = launch.Build(context.Background(), dir); err != nil {
		return 0, err
	}
	var stop func()
	suite.servers, stop, err = startServers(context.Background(), dir)
	defer stop()
	if err != nil {
		return 0, err
	}
	return m.Run(), nil
}

// system is one Perigee, with an address, a data folder and topics of its own.
type system struct {
	t       *testing.T
	servers servers
	listen  string
	data    string
	prefix  string
	env     []string
}

func newSystem(t *testing.T) *system {
	s := &system{t: t, servers: suite.servers, listen: freeAddress(t), data: t.TempDir(), prefix: "perigee"}
	if s.servers.kafka != "" {
		s.prefix = "test" + strings.ToLower(rand.Text()[:8])
	}
	return s
}

// up starts a new system, for a test that runs beside the others.
func up(t *testing.T, args ...string) *system {
	t.Helper()
	t.Parallel()
	s := newSystem(t)
	s.up(args...)
	return s
}

func (s *system) up(args ...string) *launch.Process {
	s.t.Helper()
	process := s.start(s.listen, s.data, append([]string{"up"}, args...)...)
	s.must(process.AwaitReady("http://" + s.listen))
	return process
}

// start runs a server until the test ends, and shows its log if the test fails.
func (s *system) start(listen, data string, args ...string) *launch.Process {
	s.t.Helper()
	args = append(args, "--listen", listen, "--data", data)
	if s.servers.kafka != "" {
		args = append(args, "--kafka", s.servers.kafka, "--redis", s.servers.redis, "--topic-prefix", s.prefix)
	}
	cmd := exec.Command(suite.binary, args...)
	cmd.Env = append(os.Environ(), s.env...)
	process, err := launch.Start(cmd, filepath.Join(s.t.TempDir(), "log"))
	s.must(err)
	s.t.Cleanup(func() {
		process.Stop(os.Kill)
		if s.t.Failed() {
			s.t.Logf("perigee %s:\n%s", strings.Join(args, " "), process.Log())
		}
	})
	return process
}

// command returns a client command that is aimed at the system.
func (s *system) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(s.t.Context(), commandTimeout)
	s.t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, suite.binary, args...)
	cmd.Env = append(os.Environ(), "PERIGEE_URL=http://"+s.listen)
	return cmd
}

// output runs cmd. Its error includes what cmd wrote to standard error.
func output(cmd *exec.Cmd) ([]byte, error) {
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%.200s: %w: %s", strings.Join(cmd.Args[1:], " "), err, &stderr)
	}
	return stdout, err
}

func (s *system) run(args ...string) []byte {
	s.t.Helper()
	stdout, err := output(s.command(args...))
	s.must(err)
	return stdout
}

func (s *system) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

// ingest uploads packets, and returns once they can be queried.
func (s *system) ingest(packets []byte, flags ...string) {
	s.t.Helper()
	s.run(append([]string{"ingest", testkit.WriteFile(s.t, "packets.bin", packets), "--wait"}, flags...)...)
}

// sample is a row of a table of values.
type sample struct{ when, parameter, raw, value string }

func (s *system) query(flags ...string) ([]sample, error) {
	table, err := output(s.command(append([]string{"query", "--format", "csv"}, flags...)...))
	if err != nil {
		return nil, err
	}
	return readSamples(bytes.NewReader(table), "time")
}

// readSamples reads a CSV table, in which the column named when places each row.
func readSamples(table io.Reader, when string) ([]sample, error) {
	rows, err := csv.NewReader(table).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, fmt.Errorf("not a table with a header: %w", err)
	}
	var at [4]int
	for i, name := range []string{when, "parameter", "raw", "value"} {
		if at[i] = slices.Index(rows[0], name); at[i] < 0 {
			return nil, fmt.Errorf("no column %s in %q", name, rows[0])
		}
	}
	samples := make([]sample, 0, len(rows))
	for _, row := range rows[1:] {
		samples = append(samples, sample{row[at[0]], row[at[1]], row[at[2]], row[at[3]]})
	}
	return samples, nil
}

// tail returns the first records of a topic, and waits for them if need be.
func tail[Record any](s *system, topic string, count int) []Record {
	s.t.Helper()
	lines := json.NewDecoder(bytes.NewReader(s.run("tail", topic, "--from-start", "--count", strconv.Itoa(count))))
	records := make([]Record, count)
	for i := range records {
		s.must(lines.Decode(&records[i]))
	}
	return records
}

// serversInUse asks the system where its Kafka and Redis are.
func (s *system) serversInUse() servers {
	s.t.Helper()
	var status struct{ Kafka, Redis string }
	s.must(json.Unmarshal(s.run("status", "--json"), &status))
	if status.Kafka == "" || status.Redis == "" {
		s.t.Fatalf("status names no servers: %+v", status)
	}
	return servers{status.Kafka, status.Redis}
}

func freeAddress(t *testing.T) string {
	t.Helper()
	address, err := launch.FreeAddress()
	if err != nil {
		t.Fatal(err)
	}
	return address
}

// contains checks that text holds every one of the parts.
func contains[Text string | []byte](text Text, parts ...string) error {
	for _, part := range parts {
		if !strings.Contains(string(text), part) {
			return fmt.Errorf("no %q in:\n%.2000s", part, text)
		}
	}
	return nil
}

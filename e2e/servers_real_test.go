//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/testcontainers/testcontainers-go"
	"github.com/testcontainers/testcontainers-go/wait"

	"github.com/perigee-ground/perigee/internal/launch"
)

const (
	kafkaImage = "apache/kafka:4.4.0"
	redisImage = "redis:7.4"
)

// kafkaScript runs a broker from the jars in $1, once $2 holds its settings.
// They name the broker's outside address, which a container has only after its start.
const kafkaScript = `
until [ -f "$2/go" ]; do sleep 0.1; done
quick="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx1g"
java $quick -cp "$1/*" kafka.tools.StorageTool format -t cGVyaWdlZS1lMmUtdGVzdA -c "$2/server.properties" &&
exec java $quick -cp "$1/*" kafka.Kafka "$2/server.properties"`

func kafkaSettings(listen, advertised, controller, dir string) []byte {
	return fmt.Appendf(nil, `process.roles=broker,controller
node.id=1
listeners=PLAINTEXT://%[1]s,CONTROLLER://%[3]s
advertised.listeners=PLAINTEXT://%[2]s
controller.listener.names=CONTROLLER
controller.quorum.voters=1@%[3]s
log.dirs=%[4]s/kafka-log
auto.create.topics.enable=false
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
group.initial.rebalance.delay.ms=0
`, listen, advertised, controller, dir)
}

// standaloneServers returns servers that several processes can share.
func standaloneServers(*testing.T) servers { return suite.servers }

// startServers starts Apache Kafka and Redis. The caller calls stop, also after an error.
func startServers(ctx context.Context, dir string) (s servers, stop func(), err error) {
	var stops stopList
	if libs := os.Getenv("PERIGEE_E2E_KAFKA_LIBS"); libs != "" {
		fmt.Println("e2e: Apache Kafka and Redis run as plain processes, not in containers")
		s, err = startProcesses(libs, dir, &stops)
	} else if s, err = startContainers(ctx, &stops); err != nil {
		err = fmt.Errorf("%w\nThese tests need a Docker engine; docs/testing.md says how to do without", err)
	}
	if err == nil {
		err = awaitKafka(ctx, s.kafka)
	}
	return s, stops.run, err
}

type stopList []func()

func (l stopList) run() {
	for _, stop := range slices.Backward(l) {
		stop()
	}
}

func startContainers(ctx context.Context, stops *stopList) (s servers, err error) {
	start := func(image, port string, options ...testcontainers.ContainerCustomizer) (testcontainers.Container, string, error) {
		fmt.Println("e2e: starting a container of", image)
		container, err := testcontainers.Run(ctx, image, append(options, testcontainers.WithExposedPorts(port))...)
		*stops = append(*stops, func() { _ = testcontainers.TerminateContainer(container, testcontainers.StopTimeout(0)) })
		if err != nil {
			return nil, "", fmt.Errorf("starting %s: %w", image, err)
		}
		address, err := container.PortEndpoint(ctx, port, "")
		return container, strings.Replace(address, "localhost:", "127.0.0.1:", 1), err
	}
	kafka, address, err := start(cmp.Or(os.Getenv("PERIGEE_E2E_KAFKA_IMAGE"), kafkaImage), "9092/tcp",
		testcontainers.WithEntrypoint("sh", "-c", kafkaScript, "sh"), testcontainers.WithCmd("/opt/kafka/libs", "/tmp"),
		testcontainers.WithWaitStrategy(wait.ForMappedPort("9092/tcp")))
	if err != nil {
		return s, err
	}
	s.kafka = address
	*stops = append(*stops, func() { printLogIfDead(kafka) })
	if err := kafka.CopyToContainer(ctx, kafkaSettings(":9092", address, "127.0.0.1:9093", "/tmp"), "/tmp/server.properties", 0o644); err != nil {
		return s, err
	}
	if err := kafka.CopyToContainer(ctx, nil, "/tmp/go", 0o644); err != nil {
		return s, err
	}
	_, s.redis, err = start(cmp.Or(os.Getenv("PERIGEE_E2E_REDIS_IMAGE"), redisImage), "6379/tcp",
		testcontainers.WithCmd("redis-server", "--protected-mode", "no", "--save", ""),
		testcontainers.WithWaitStrategy(wait.ForLog("Ready to accept connections")))
	return s, err
}

func printLogIfDead(container testcontainers.Container) {
	ctx := context.Background()
	if state, err := container.State(ctx); err != nil || state.Running {
		return
	}
	if log, err := container.Logs(ctx); err == nil {
		_, _ = io.Copy(os.Stderr, log)
		_ = log.Close()
	}
}

func startProcesses(libs, dir string, stops *stopList) (servers, error) {
	var addresses [3]string
	for i := range addresses {
		var err error
		if addresses[i], err = launch.FreeAddress(); err != nil {
			return servers{}, err
		}
	}
	s := servers{kafka: addresses[0], redis: addresses[1]}
	for name, data := range map[string][]byte{"server.properties": kafkaSettings(s.kafka, s.kafka, addresses[2], dir), "go": nil} {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			return s, err
		}
	}
	host, port, _ := strings.Cut(s.redis, ":")
	for _, cmd := range []*exec.Cmd{
		exec.Command("sh", "-c", kafkaScript, "sh", libs, dir),
		exec.Command("redis-server", "--bind", host, "--port", port, "--save", "", "--dir", dir),
	} {
		cmd.Stderr = os.Stderr
		if err := cmd.Start(); err != nil {
			return s, err
		}
		*stops = append(*stops, func() {
			_ = cmd.Process.Kill()
			_ = cmd.Wait()
		})
	}
	return s, nil
}

func awaitKafka(ctx context.Context, address string) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	client := kafka.Client{Addr: kafka.TCP(address), Timeout: 2 * time.Second}
	return launch.Poll(ctx, func() error {
		if _, err := client.ApiVersions(ctx, &kafka.ApiVersionsRequest{}); err != nil {
			return fmt.Errorf("no answer from Kafka at %s: %w", address, err)
		}
		return nil
	})
}

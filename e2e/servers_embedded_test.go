//go:build !e2e

package e2e

import (
	"context"
	"testing"

	"github.com/perigee-ground/perigee/internal/embedded"
)

// startServers starts nothing, since "perigee up" brings its own.
func startServers(context.Context, string) (servers, func(), error) {
	return servers{}, func() {}, nil
}

// standaloneServers returns servers that several processes can share.
func standaloneServers(t *testing.T) servers {
	t.Helper()
	kafka, err := embedded.StartKafka(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = kafka.Close() })
	redis, err := embedded.StartRedis()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = redis.Close() })
	return servers{kafka: kafka.Addr(), redis: redis.Addr()}
}

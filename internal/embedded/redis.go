package embedded

import (
	"fmt"

	"github.com/alicebob/miniredis/v2"
)

// Redis is a Redis server that keeps nothing on disk. Its keys never expire.
type Redis struct {
	server *miniredis.Miniredis
	addr   string
}

// StartRedis starts a server on a free port.
func StartRedis() (*Redis, error) { return StartRedisOn(0) }

// StartRedisOn starts a server on a loopback port, or on a free one if port is 0.
func StartRedisOn(port int) (*Redis, error) {
	server := miniredis.NewMiniRedis()
	if err := server.StartAddr(loopback(port)); err != nil {
		return nil, fmt.Errorf("embedded Redis: %w", err)
	}
	return &Redis{server: server, addr: server.Addr()}, nil
}

// Addr returns the server's host and port.
func (r *Redis) Addr() string { return r.addr }

// Close stops the server.
func (r *Redis) Close() error {
	r.server.Close()
	return nil
}

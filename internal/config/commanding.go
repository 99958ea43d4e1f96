package config

import (
	"slices"
	"time"
)

// The values that stand for a zero in Commanding.
const (
	DefaultLease  = 5 * time.Second
	DefaultExpiry = 10 * time.Minute
)

// Commanding holds the rules of a spacecraft's command queue.
type Commanding struct {
	// Mode is flight, init or test, until an operator sets one. Empty means flight.
	Mode string `yaml:"mode"`
	// SecondPerson makes each hazardous command wait for someone else's approval.
	SecondPerson bool `yaml:"second_person"`
	// Expiry is how long an entry may wait past its time, unless its request says.
	Expiry time.Duration `yaml:"expiry"`
	// Lease is how long the uplink's owner may write with no word from Kafka.
	Lease time.Duration `yaml:"lease"`
}

func (l *loader) checkCommanding(path string, c Commanding) {
	if !slices.Contains([]string{"", "flight", "init", "test"}, c.Mode) {
		l.failf(join(path, "mode"), "%.80q is not flight, init or test", c.Mode)
	}
	if key := join(path, "expiry"); l.has(key) && (c.Expiry < time.Second || c.Expiry > 7*24*time.Hour) {
		l.failf(key, "must be from 1s to 168h")
	}
	if key := join(path, "lease"); l.has(key) && (c.Lease < 200*time.Millisecond || c.Lease > time.Minute) {
		l.failf(key, "must be from 200ms to 1m")
	}
}

//go:build !linux

package uplink

import (
	"net"
	"time"
)

// limitUnacknowledged leaves the limit to the system.
func limitUnacknowledged(*net.TCPConn, time.Duration) error { return nil }

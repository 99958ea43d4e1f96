package api

import (
	"maps"
	"net"
	"net/http"
	"sync"

	"golang.org/x/time/rate"
)

const (
	// DefaultRequestRate is how many requests a second one credential may make.
	DefaultRequestRate = 1000
	burstSeconds       = 10
	maxRateKeys        = 10_000
)

// RateLimit counts requests by a key. It is safe for concurrent use.
type RateLimit struct {
	perSecond int
	mu        sync.Mutex
	buckets   map[string]*rate.Limiter
}

// NewRateLimit allows each key a rate, and ten seconds' worth at once.
func NewRateLimit(perSecond int) *RateLimit {
	return &RateLimit{perSecond: perSecond, buckets: map[string]*rate.Limiter{}}
}

// Take counts a request, and refuses one too many.
func (l *RateLimit) Take(key string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	bucket := l.buckets[key]
	if bucket == nil {
		if len(l.buckets) >= maxRateKeys {
			l.forget()
		}
		bucket = rate.NewLimiter(rate.Limit(l.perSecond), l.perSecond*burstSeconds)
		l.buckets[key] = bucket
	}
	if !bucket.Allow() {
		return Errorf(http.StatusTooManyRequests, "there are too many requests; the limit is %d a second", l.perSecond)
	}
	return nil
}

// forget drops the buckets that are full, or all if that frees too few.
func (l *RateLimit) forget() {
	maps.DeleteFunc(l.buckets, func(_ string, b *rate.Limiter) bool { return b.Tokens() >= float64(b.Burst()) })
	if len(l.buckets) > maxRateKeys/2 {
		clear(l.buckets)
	}
}

// Peer returns the address that a request came from, with no port.
func Peer(r *http.Request) string {
	host, _, _ := net.SplitHostPort(r.RemoteAddr)
	return host
}

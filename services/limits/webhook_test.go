package limits_test

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/perigee-ground/perigee/internal/bus"
	"github.com/perigee-ground/perigee/internal/service"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/services/limits"
)

func withWebhook(handler http.HandlerFunc) func(*bench) {
	return func(b *bench) {
		server := httptest.NewServer(handler)
		b.Cleanup(server.Close)
		b.webhook = server.URL + "/hook"
	}
}

func TestTheWebhookHearsOfNewAlarms(t *testing.T) {
	var mu sync.Mutex
	var heard []string
	b := newBench(t, withWebhook(func(w http.ResponseWriter, r *http.Request) {
		var notice struct{ Spacecraft, Parameter, Level, Value string }
		_ = json.NewDecoder(r.Body).Decode(&notice) // a bad body shows in heard
		mu.Lock()
		defer mu.Unlock()
		heard = append(heard, strings.Join([]string{r.URL.Path, notice.Spacecraft, notice.Parameter, notice.Level, notice.Value}, " "))
		switch len(heard) {
		case 1:
			w.WriteHeader(http.StatusServiceUnavailable) // tried again
		case 3:
			http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect) // neither followed nor tried again
		}
	}))
	b.send([]byte{11}, []byte{1}, []byte{12})
	b.expectListed("/S/temp warning at 12 x2")
	b.act("shelve", "temp", "1h")
	b.send([]byte{1}, []byte{13}, []byte{1}, []byte{14})
	b.expectListed("/S/temp warning at 14 x4 shelved")
	b.received = tai.Now().Add(2 * time.Hour)
	b.send([]byte{15})
	b.expectListed("/S/temp warning at 14 x4")
	testkit.Eventually(t, func() error {
		mu.Lock()
		defer mu.Unlock()
		const start = "/hook sat /S/temp warning "
		if got := strings.Join(heard, ", "); got != start+"11, "+start+"11, "+start+"12, "+start+"14" {
			return errors.New(got)
		}
		return nil
	})
}

func TestAStuckWebhookHoldsUpNoAlarm(t *testing.T) {
	b := newBench(t, withWebhook(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	}))
	var packets [][]byte
	for range 1100 { // more than its queue holds
		packets = append(packets, []byte{11}, []byte{1})
	}
	b.send(packets...)
	servicetest.Await(t, b.env, bus.Alarms, len(packets))
}

func TestTheWebhookMustBeHTTP(t *testing.T) {
	_, err := limits.New(limits.Config{Redis: &redis.Client{}, Webhook: "hooks/secret"}, service.Env{})
	if err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v", err)
	}
}

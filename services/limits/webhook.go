package limits

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"go.opentelemetry.io/otel/metric"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service"
)

const (
	webhookQueue    = 1024
	webhookAttempts = 8
	webhookTimeout  = 5 * time.Second
	// firstRetry doubles each time, so that the attempts span half a minute.
	firstRetry = 250 * time.Millisecond
	// drainTimeout is how long a stopping service goes on sending.
	drainTimeout = 2 * time.Second
)

// notice is the body of a webhook's request.
type notice struct {
	Format int `json:"format"`
	// ID is that of the record on perigee.alarms, by which a receiver can drop repeats.
	ID         string `json:"id"`
	Spacecraft string `json:"spacecraft"`
	api.Alarm
}

// webhook posts new alarms, in order, from a goroutine of its own.
type webhook struct {
	address string
	client  *http.Client
	queue   chan notice
	log     *slog.Logger
	full    atomic.Bool

	sent, lost metric.Int64Counter
}

// newWebhook returns nil for no address. No message repeats the address, which often holds a secret.
func newWebhook(address string, env service.Env) (*webhook, error) {
	if address == "" {
		return nil, nil
	}
	if parsed, err := url.Parse(address); err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return nil, errors.New("the alarm webhook must be a URL that starts with http:// or https://")
	}
	return &webhook{
		address: address, queue: make(chan notice, webhookQueue), log: env.Log,
		// Alarms go to the configured address alone: by no proxy, and after no redirect.
		client: &http.Client{
			Timeout: webhookTimeout, Transport: &http.Transport{},
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		sent: env.Counter("perigee.limits.webhook_sent", "Alarms that the webhook accepted"),
		lost: env.Counter("perigee.limits.webhook_lost", "Alarms that the webhook never got"),
	}, nil
}

// offer never waits.
func (w *webhook) offer(ctx context.Context, n notice) {
	n.Format = 1
	select {
	case w.queue <- n:
	default:
		w.lost.Add(ctx, 1)
		if !w.full.Swap(true) {
			w.log.Error("the alarm webhook's queue is full, so new alarms are not sent to it", "first", n.Parameter)
		}
	}
}

// start begins to send. Nothing may be offered once stop is called.
func (w *webhook) start() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		for n := range w.queue {
			if err := w.deliver(ctx, &n); err != nil {
				w.lost.Add(context.WithoutCancel(ctx), 1)
				w.log.Error("an alarm did not reach the webhook", "spacecraft", n.Spacecraft, "parameter", n.Parameter, "error", err)
				if left := len(w.queue); ctx.Err() != nil {
					w.lost.Add(context.WithoutCancel(ctx), int64(left))
					w.log.Error("stopped sending to the alarm webhook", "unsent", left)
					return
				}
			} else {
				w.sent.Add(ctx, 1)
			}
			if len(w.queue) == 0 {
				w.full.Store(false)
			}
		}
	}()
	return func() {
		close(w.queue)
		defer time.AfterFunc(drainTimeout, cancel).Stop()
		<-done
		cancel()
		w.client.CloseIdleConnections()
	}
}

func (w *webhook) deliver(ctx context.Context, n *notice) error {
	body, err := json.Marshal(n)
	if err != nil {
		return err
	}
	for attempt := 1; ; attempt++ {
		again, err := w.post(ctx, body)
		if !again || attempt == webhookAttempts {
			return err
		}
		select {
		case <-time.After(firstRetry << (attempt - 1)):
		case <-ctx.Done():
			return err
		}
	}
}

// post makes one attempt, and says whether another could do better.
func (w *webhook) post(ctx context.Context, body []byte) (again bool, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, w.address, bytes.NewReader(body))
	if err != nil {
		return false, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := w.client.Do(request)
	if err != nil {
		if withAddress, ok := errors.AsType[*url.Error](err); ok {
			err = withAddress.Err
		}
		return true, err
	}
	_ = response.Body.Close()
	status := response.StatusCode
	if status/100 == 2 {
		return false, nil
	}
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout, fmt.Errorf("it answered %d", status)
}

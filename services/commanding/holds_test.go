package commanding

import (
	"net/http"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
)

func TestAHeldQueueGainsReasonsAndRefusesAReleaseThatMissedOne(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	r := b.start()
	r.queue() // takes up the first database
	r.control("hold")
	release := api.QueueRequest{Authorship: api.Authorship{Author: "operator"}, Seen: &r.queue().Held.Time}
	servicetest.ActivateXTCE(t, b.env, "sat", testDatabase("A1"))
	r.refuses("queue/release", release, http.StatusConflict, "was activated")

	q := r.queue()
	if len(q.EarlierHolds) != 1 || q.EarlierHolds[0].Time != *release.Seen || !strings.Contains(q.Held.Reason, q.Database) {
		t.Fatalf("held for %+v, and before that for %+v", q.Held, q.EarlierHolds)
	}
	release.Seen = &q.Held.Time
	r.must("queue/release", release, new(any))
	if q := r.queue(); q.Held != nil || q.EarlierHolds != nil {
		t.Errorf("after the release: %+v", q)
	}
}

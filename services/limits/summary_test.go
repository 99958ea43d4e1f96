package limits_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestAlarmsAreSummarized(t *testing.T) {
	b := newBench(t)
	expect := func(want api.AlarmSummary) {
		t.Helper()
		want.Name = "sat"
		testkit.Eventually(t, func() error {
			var list api.AlarmSummaryList
			if err := b.client.JSON(t.Context(), http.MethodGet, "/api/v1/alarms", nil, nil, &list); err != nil || len(list.Spacecraft) != 1 {
				return fmt.Errorf("got %+v: %w", list, err)
			}
			got := list.Spacecraft[0]
			if got.Problem != "" {
				got.Problem = "some"
			}
			if got != want {
				return fmt.Errorf("got %+v, want %+v", list.Spacecraft[0], want)
			}
			return nil
		})
	}
	expect(api.AlarmSummary{Level: "normal"})
	b.send([]byte{11, 0, 12}, []byte{13, 0, 0}) // temp stays out of limits, and a cell returns
	expect(api.AlarmSummary{Level: "warning", Parameter: "/S/temp", Active: 1, Unacknowledged: 2})
	b.act("acknowledge", "temp", "")
	expect(api.AlarmSummary{Level: "warning", Parameter: "/S/temp", Active: 1, Unacknowledged: 1})
	b.act("shelve", "temp", "1h")
	expect(api.AlarmSummary{Level: "normal", Unacknowledged: 1, Shelved: 1})
	b.redis.SetError("out of order")
	expect(api.AlarmSummary{Problem: "some"})
	b.redis.SetError("")
}

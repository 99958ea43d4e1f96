package limits_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
)

func TestBandsAreTheLimitsInForce(t *testing.T) {
	b := newBench(t)
	b.db = servicetest.ActivateXTCE(t, b.env, "sat", strings.Replace(database, limit, limit+`<ContextAlarmList><ContextAlarm>
<StaticAlarmRanges><WarningRange maxInclusive="20"/></StaticAlarmRanges>
<ContextMatch><Comparison parameterRef="temp" value="1"/></ContextMatch></ContextAlarm></ContextAlarmList>`, 1))
	expect := func(want string) {
		t.Helper()
		testkit.Eventually(t, func() error {
			var got json.RawMessage
			err := b.client.JSON(t.Context(), http.MethodGet, client.SpacecraftPath("sat", "limits")+"/bands", url.Values{"parameter": {"cells[1]"}}, nil, &got)
			if want := `{"parameter":"/S/cells[1]","unit":"","bands":` + want + `}`; err == nil && string(got) != want {
				return fmt.Errorf("got %s, want %s", got, want)
			}
			return err
		})
	}
	expect(`[{"level":"warning","max":10}],"assumed":true`)
	b.send([]byte{1, 2, 3})
	expect(`[{"level":"warning","max":20}]`)

	override := api.LimitRequest{Parameter: "cells", Limits: api.Limits{Ranges: map[string]api.GoodBand{"critical": {Min: "1", Max: "40"}}}}
	override.Author = "operator"
	if err := b.client.JSON(t.Context(), http.MethodPost, client.SpacecraftPath("sat", "limits")+"/set", nil, override, &api.Handled{}); err != nil {
		t.Fatal(err)
	}
	b.send([]byte{0, 2, 3})
	expect(`[{"level":"critical","min":1,"max":40},{"level":"warning","max":10}],"overridden":true`)
}

package limits_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/service/servicetest"
	"github.com/perigee-ground/perigee/pkg/client"
)

func TestConstantsAndLocalsShowTheirInitialValues(t *testing.T) {
	b := newBench(t)
	servicetest.ActivateXTCE(t, b.env, "sat", strings.Replace(database, "</ParameterSet>", `
<Parameter name="k" parameterTypeRef="T" initialValue="3"><ParameterProperties dataSource="constant"/></Parameter>
<Parameter name="gain" parameterTypeRef="T" initialValue="4"><ParameterProperties dataSource="local"/></Parameter>
<Parameter name="blank" parameterTypeRef="T"><ParameterProperties dataSource="local"/></Parameter>
<Parameter name="sent" parameterTypeRef="T" initialValue="5"/></ParameterSet>`, 1))
	var list api.ValueList
	err := b.client.JSON(t.Context(), http.MethodGet, client.SpacecraftPath("sat", "values"), nil, nil, &list)
	if got := fmt.Sprint(list.Initial); err != nil || got != "map[/S/gain:4 /S/k:3]" {
		t.Errorf("got %s and %v", got, err)
	}
}

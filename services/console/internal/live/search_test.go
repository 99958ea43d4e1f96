package live

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/client"
	"github.com/perigee-ground/perigee/pkg/record"
)

func TestSearchAndDetails(t *testing.T) {
	t.Parallel()
	r := newRig(t, testkit.Edit(t, testkit.TwoPackets, `<ParameterSet>`, `<ParameterSet>
<Parameter name="PLAN" parameterTypeRef="Mode" initialValue="ON" shortDescription="Wanted mode"><ParameterProperties dataSource="local"/></Parameter>
<Parameter name="LAST_MODE" parameterTypeRef="Mode"/><Parameter name="MODE_2" parameterTypeRef="Mode"/>`))
	for text, want := range map[string]string{
		"mode": "MODE MODE_2 LAST_MODE of 4", "voltage  BUS": "VOLTS of 1", "eps_v": "VOLTS of 1", "/s/temp": "TEMP of 1",
		"wanted": "PLAN of 1", "last*mode": "LAST_MODE of 1", "(": "of 0", "": "PLAN LAST_MODE MODE_2 of 9",
	} {
		var list api.ParameterList
		err := r.client.JSON(t.Context(), http.MethodGet, client.SpacecraftPath("sat", "parameters"), url.Values{"search": {text}, "limit": {"3"}}, nil, &list)
		var got string
		for _, p := range list.Parameters {
			got += strings.TrimPrefix(p.Name, "/S/") + " "
		}
		if got += fmt.Sprint("of ", list.Total); err != nil || got != want || (list.Next != "") != (list.Total > 3) {
			t.Errorf("%q gave %q, next %q, %v; want %q", text, got, list.Next, err, want)
		}
	}
	for name, settable := range map[string]bool{"/S/PLAN": true, "/S/MODE": false} {
		var got api.ParameterDetails
		err := r.client.JSON(t.Context(), http.MethodGet, client.SpacecraftPath("sat", "parameters/"+url.PathEscape(name)), nil, nil, &got)
		if err != nil || got.Settable != settable || (got.Initial != nil && *got.Initial == "ON") != settable || !slices.Equal(got.Labels, []string{"OFF", "ON"}) {
			t.Errorf("%s gave %+v, %v", name, got, err)
		}
	}
}

func FuzzSplitElement(f *testing.F) {
	f.Add("/S/a[1].b[20]")
	f.Fuzz(func(t *testing.T, name string) {
		field, indexes := splitElement(name)
		if again, more := splitElement(field); again != field || len(more) > 0 || strings.Count(field, "[]") < len(indexes) {
			t.Errorf("%q gave %q and %v", name, field, indexes)
		}
	})
}

func BenchmarkSearch100k(b *testing.B) {
	v := &vocabulary{Dictionary: &record.Dictionary{}}
	for i := range 100_000 {
		v.Fields = append(v.Fields, record.Field{Name: fmt.Sprintf("/Sat/Unit%d/SENSOR_%d_TEMP", i/1000, i), Description: fmt.Sprintf("Temperature of sensor %d on its panel", i)})
	}
	v.index = sync.OnceValue(v.buildIndex)
	v.index()
	for b.Loop() {
		if len(v.find("temp panel")) != len(v.Fields) {
			b.Fatal("some fields were not found")
		}
	}
}

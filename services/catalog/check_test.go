package catalog_test

import (
	"slices"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

func TestACheckListsEveryError(t *testing.T) {
	files := []api.PushedFile{{Name: "a.xml", Data: []byte("\n<Other/>")}, {Name: "b.xml", Data: []byte("\n\n<Other/>")}}
	r := start(t)
	var check api.DatabaseCheck
	r.must(r.post("sat/databases/checks", api.PushRequest{Authorship: operator, Files: files}, &check))
	var places []string
	for _, problem := range check.Problems {
		if problem.Severity == mdb.Error {
			places = append(places, problem.Source.String())
		}
	}
	if !slices.Equal(places, []string{"a.xml:2", "b.xml:3"}) {
		t.Errorf("got %v; want an error in each file", check.Problems)
	}
}

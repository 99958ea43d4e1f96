package api

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"go.opentelemetry.io/otel/metric/noop"
)

func routerAnswering[Answer any](answer func() Answer) *Router {
	r := NewRouter(slog.New(slog.DiscardHandler), noop.Meter{})
	Handle(r, "GET /list", Viewer, NoRequest, func(context.Context, struct{}) (Answer, error) { return answer(), nil })
	return r
}

func call(r *Router, method, target, body string) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	r.ServeHTTP(w, httptest.NewRequest(method, "http://127.0.0.1"+target, strings.NewReader(body)))
	return w
}

func fetch[Answer any](t *testing.T, r *Router, query string) (answer Answer) {
	t.Helper()
	w := call(r, http.MethodGet, "/list?"+query, "")
	if err := json.Unmarshal(w.Body.Bytes(), &answer); err != nil || w.Code != http.StatusOK {
		t.Fatalf("%s: %d %s", query, w.Code, w.Body)
	}
	return answer
}

func TestPagesGiveEachItemOnce(t *testing.T) {
	r := routerAnswering(func() AlarmList {
		return AlarmList{Alarms: []Alarm{{Parameter: "a"}, {Parameter: "a"}, {Parameter: "b"}}, Returned: []Alarm{{Parameter: "b"}, {Parameter: "c"}}}
	})
	for limit := 1; limit <= 6; limit++ {
		var active, returned string
		var page AlarmList
		for pages := 1; ; pages++ {
			page = fetch[AlarmList](t, r, fmt.Sprintf("limit=%d&cursor=%s", limit, page.Next))
			for _, a := range page.Alarms {
				active += a.Parameter
			}
			for _, a := range page.Returned {
				returned += a.Parameter
			}
			if (page.Next == "") != (pages*limit >= 5) {
				t.Fatalf("limit %d: page %d has next %q", limit, pages, page.Next)
			} else if page.Next == "" {
				break
			}
		}
		if active != "aab" || returned != "bc" {
			t.Errorf("limit %d: %q and %q", limit, active, returned)
		}
	}
}

func TestAHistoryIsPagedBackFromItsNewest(t *testing.T) {
	var contacts []Contact
	for i := range historyLimit + 3 {
		contacts = append(contacts, Contact{ID: fmt.Sprint(i)})
	}
	r := routerAnswering(func() ContactList { return ContactList{Contacts: contacts} })
	first := fetch[ContactList](t, r, "")
	if len(first.Contacts) != historyLimit || first.Contacts[0].ID != "3" {
		t.Fatalf("%d contacts from %s", len(first.Contacts), first.Contacts[0].ID)
	}
	contacts = append(contacts[1:], Contact{ID: "new"})
	second := fetch[ContactList](t, r, "cursor="+first.Next)
	if len(second.Contacts) != 2 || second.Contacts[1].ID != "2" || second.Next != "" {
		t.Errorf("after the list moved: %+v", second)
	}
	contacts = contacts[10:]
	if w := call(r, http.MethodGet, "/list?cursor="+first.Next, ""); w.Code != http.StatusGone {
		t.Errorf("after its item left: %d", w.Code)
	}
}

func TestRefusalsHaveOneShape(t *testing.T) {
	r := routerAnswering(func() FieldList { return FieldList{} })
	Handle(r, "POST /small", Viewer, func(r *http.Request) (text string, err error) {
		return text, json.NewDecoder(http.MaxBytesReader(nil, r.Body, 4)).Decode(&text)
	}, func(_ context.Context, text string) (string, error) { return text, nil })
	for request, status := range map[string]int{
		"GET /nothing": 404, "DELETE /list": 405, "GET /small": 405, "POST /small": 413,
		"GET /list?limit=0": 400, "GET /list?limit=x": 400, "GET /list?limit=100001": 400, "GET /list?cursor=x": 400, "GET /list?cursor=-1.": 400,
	} {
		method, target, _ := strings.Cut(request, " ")
		w := call(r, method, target, `"too long"`)
		var body Error
		if err := json.Unmarshal(w.Body.Bytes(), &body); err != nil || w.Code != status || body.Status != status || body.Message == "" {
			t.Errorf("%s: %d %s", request, w.Code, w.Body)
		}
		if (w.Header().Get("Allow") != "") != (status == http.StatusMethodNotAllowed) {
			t.Errorf("%s: Allow is %q", request, w.Header().Get("Allow"))
		}
	}
}

func TestEmptyListsAreNotNull(t *testing.T) {
	type inner struct{ List []int }
	type answer struct {
		inner
		Items   []inner
		ByName  map[string]inner
		None    map[string]int
		Pointer *inner
		Any     any
		Raw     json.RawMessage
		Omitted []int `json:",omitzero"`
	}
	held := answer{Items: []inner{{}}, ByName: map[string]inner{"a": {}}, Pointer: &inner{}, Any: inner{}}
	got := call(routerAnswering(func() answer { return held }), http.MethodGet, "/list", "").Body.String()
	const want = `{"List":[],"Items":[{"List":[]}],"ByName":{"a":{"List":[]}},"None":{},"Pointer":{"List":[]},"Any":{"List":[]},"Raw":null}` + "\n"
	if got != want {
		t.Errorf("got %s", got)
	}
	if slices.ContainsFunc([]inner{held.Items[0], held.ByName["a"], *held.Pointer}, func(i inner) bool { return i.List != nil }) {
		t.Error("the service's own data was changed")
	}
}

func FuzzCursor(f *testing.F) {
	f.Add("1.Yg")
	f.Fuzz(func(t *testing.T, cursor string) {
		page, _, err := PageOf([]string{"a", "b", "c"}, Paging{Limit: 1, Cursor: cursor}, func(s string) string { return s })
		if len(page) > 1 || err != nil && statusOf(err) == http.StatusInternalServerError {
			t.Errorf("%v, %v", page, err)
		}
	})
}

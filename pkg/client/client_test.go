package client_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/client"
)

// answering returns a client of a server that gives one answer, to the right token.
func answering(t *testing.T, status int, body string) *client.Client {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if got := r.Header.Get("Authorization"); got != "Bearer secret" {
			t.Errorf("Authorization is %q", got)
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}))
	t.Cleanup(server.Close)
	return client.New(server.URL, client.WithToken("secret\n"))
}

func TestARefusalIsAnError(t *testing.T) {
	for body, want := range map[string]string{`{"status": 403, "error": "no role"}`: "no role", "<html>": "is it a Perigee?"} {
		_, err := answering(t, http.StatusForbidden, body).Values(t.Context(), "sat")
		if refusal, ok := errors.AsType[*client.Error](err); !ok || refusal.Status != http.StatusForbidden || !strings.Contains(refusal.Message, want) {
			t.Errorf("%s: %v", body, err)
		}
	}
}

func TestSamplesKeepEveryDigitAndReportACut(t *testing.T) {
	var got []string
	for sample, err := range answering(t, http.StatusOK, `{"value": 18446744073709551615}`+"\n"+`{"val`).Samples(t.Context(), "sat", 0, 0, "a") {
		got = append(got, fmt.Sprint(sample.Value, " ", err))
	}
	if len(got) != 2 || got[0] != "18446744073709551615 <nil>" || !strings.Contains(got[1], "cut short") {
		t.Errorf("%q", got)
	}
}

func TestLiveEndsWithItsReason(t *testing.T) {
	const start = `{"type": "current", "value": 1} {"type": "heartbeat"} {"type": "alarm", "parameter": "a"} {"type": "sample", "value": 2} `
	for last, want := range map[string]string{
		``:                                 "ended the live stream",
		`{"type": "missed", "samples": 7}`: "7 samples",
		`{"type": "heartbeat", "problem": "no Kafka"}`:                "no Kafka",
		`{"type": "parameters", "matches": [{"problem": "no such"}]}`: "no such",
	} {
		var got []string
		for sample, err := range answering(t, http.StatusOK, start+last).Live(t.Context(), "sat", "a") {
			got = append(got, fmt.Sprint(sample.Value, " ", err))
		}
		if len(got) != 3 || got[0] != "1 <nil>" || got[1] != "2 <nil>" || !strings.Contains(got[2], want) {
			t.Errorf("%s: %q", last, got)
		}
	}
}

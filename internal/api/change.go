package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
)

const (
	maxJSONBody   = 1 << 20
	maxAuthorship = 1000
)

// Authorship says who asks for a change, and why. Request bodies embed it.
type Authorship struct {
	Author string `json:"author"`
	Reason string `json:"reason,omitempty"`
}

// Check refuses a change that the log could not account for.
func (a Authorship) Check() error {
	switch {
	case strings.TrimSpace(a.Author) == "":
		return Errorf(http.StatusBadRequest, "a change needs an author")
	case len(a.Author) > maxAuthorship || len(a.Reason) > maxAuthorship:
		return Errorf(http.StatusBadRequest, "an author or a reason may have at most %d bytes", maxAuthorship)
	default:
		return nil
	}
}

func (a *Authorship) signAs(caller Caller) { a.Author = caller.Author(a.Author) }

// Change is a request about a spacecraft, with a JSON body.
type Change[Body any] struct {
	Spacecraft string
	Body       Body
}

// DecodeChange is the decoder for a Change. It refuses unknown keys, makes a
// signed-in caller the author, and calls the body's Check if it has one.
func DecodeChange[Body any](r *http.Request) (Change[Body], error) {
	return decodeChange[Body](r, maxJSONBody)
}

func decodeChange[Body any](r *http.Request, limit int64) (Change[Body], error) {
	change := Change[Body]{Spacecraft: r.PathValue("spacecraft")}
	// A page on another site cannot send this type without the browser asking first.
	if !strings.HasPrefix(r.Header.Get("Content-Type"), "application/json") {
		return change, Errorf(http.StatusUnsupportedMediaType, "the body must be application/json")
	}
	decoder := json.NewDecoder(http.MaxBytesReader(nil, r.Body, limit))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&change.Body); errors.As(err, new(*http.MaxBytesError)) {
		return change, Errorf(http.StatusRequestEntityTooLarge, "the body may have at most %d bytes", limit)
	} else if err != nil {
		return change, fmt.Errorf("the body cannot be read: %w", err)
	}
	if body, ok := any(&change.Body).(interface{ signAs(Caller) }); ok {
		body.signAs(CallerOf(r.Context()))
	}
	if body, ok := any(change.Body).(interface{ Check() error }); ok {
		return change, body.Check()
	}
	return change, nil
}

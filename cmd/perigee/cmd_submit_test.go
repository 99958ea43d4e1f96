package main

import (
	"io"
	"testing"

	"github.com/spf13/cobra"

	"github.com/perigee-ground/perigee/internal/api"
)

func TestAnUnknownOutcomeIsAnErrorThatSaysSoOnce(t *testing.T) {
	cmd := &cobra.Command{}
	cmd.SetOut(io.Discard)
	err := new(sendFlags).report(cmd, nil, "sat", api.Submitted{Commands: []api.Command{
		{Name: "NOOP", Done: true, State: api.CommandUnknown, Message: "outcome unknown: the write failed"},
	}})
	if want := "NOOP: outcome unknown: the write failed"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %q", err, want)
	}
}

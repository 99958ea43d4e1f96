package delivery

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/objects/objectstest"
)

func TestBucket(t *testing.T) {
	server := objectstest.Start(t)
	server.Setenv(t)
	for range 2 { // the second archive finds the same files there
		if status := newRig(t, config.Destination{Bucket: objectstest.Location + "/in"}).add().runUntil(ended); status.State != Delivered || status.Failures != 0 {
			t.Errorf("%+v", status)
		}
		checkHolds(t, server.Store(t, "in"), contents)
	}
	if err := server.Store(t, "taken").Create(t.Context(), "SUM.txt", []byte("SUMMARY")); err != nil {
		t.Fatal(err)
	}
	if status := newRig(t, config.Destination{Bucket: objectstest.Location + "/taken"}).add().runUntil(failed); !strings.Contains(status.Error, "another file") {
		t.Errorf("%+v", status)
	}
}

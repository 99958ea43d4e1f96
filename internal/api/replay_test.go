package api

import (
	"encoding/json"
	"testing"
)

func FuzzSpeed(f *testing.F) {
	for _, text := range []string{"max", "10x", "0.001", "0", "-1", "NaN", "Inf"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var speed, again Speed
		if speed.Set(text) != nil {
			return
		}
		data, _ := json.Marshal(speed)
		if err := json.Unmarshal(data, &again); err != nil || again != speed || speed <= 0 && len(text) != len("max") {
			t.Errorf("%q is %v, and comes back as %v: %v", text, speed, again, err)
		}
	})
}

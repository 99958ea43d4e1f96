//go:build unix

package main

import (
	"strings"
	"testing"
)

func TestComparisonChecksItsOutputs(t *testing.T) {
	driver, err := buildDriver(t.TempDir())
	if err != nil {
		t.Skip(err)
	}
	for _, symbolErrors := range []int{0, 1, 8, 16} {
		l, err := makeLoad(20, symbolErrors)
		if err != nil {
			t.Fatal(err)
		}
		if _, _, err := compare(driver, l, 1); err != nil {
			t.Errorf("%d errors: %v", symbolErrors, err)
		}
		l.packets[100]++
		if _, _, err := compare(driver, l, 1); err == nil || !strings.Contains(err.Error(), "not those sent") {
			t.Errorf("%d errors: a changed packet gave %v", symbolErrors, err)
		}
	}
}

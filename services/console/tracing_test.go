package console

import "testing"

func TestATraceURLIsAWebAddressWithAPlaceForTheID(t *testing.T) {
	for template, good := range map[string]bool{
		"": true, "https://jaeger.example/trace/{trace}": true, "http://grafana.example:3000/explore?id={trace}": true,
		"https://jaeger.example/trace/": false, "javascript:{trace}": false, "/trace/{trace}": false, "https://a:b@jaeger.example/{trace}": false,
	} {
		if err := checkTraceURL(template); (err == nil) != good {
			t.Errorf("%q: %v", template, err)
		}
	}
}

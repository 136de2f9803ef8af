package suggest

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"hostname", "contact", "ietf-ip:ipv4", "mtu"}
	for name, want := range map[string]string{
		"hostnmae": "hostname",
		"Contact":  "contact",
		"ipv4":     "ietf-ip:ipv4",
		"mut":      "mtu",
		"location": "",
	} {
		if got := Nearest(name, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestChoicesListsAFewNames(t *testing.T) {
	if got, want := Choices("sideways", []string{"up", "down"}), " (up, down)"; got != want {
		t.Errorf("Choices = %q, want %q", got, want)
	}
}

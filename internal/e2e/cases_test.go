package e2e

import (
	"testing"

	"github.com/yanggate/yanggate/internal/restcase"
)

func TestRESTCONFCases(t *testing.T) {
	for _, c := range restcase.All(t) {
		t.Run(c.Name, func(t *testing.T) {
			restcase.Runner{BaseURL: serve(t, "--yang", c.Dir).http}.Run(t, c)
		})
	}
}

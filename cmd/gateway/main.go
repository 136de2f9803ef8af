// Command gateway serves YANG data over RESTCONF and CORECONF, and converts and
// validates it.
package main

import (
	"context"
	"os"
)

func main() {
	os.Exit(run(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

package load

import (
	"fmt"
	"strings"
	"testing"
)

func TestCheckToolchain(t *testing.T) {
	for toolchain, want := range map[string]string{
		"go1.26.9":                  "<nil>",
		"go1.21.0 X:boringcrypto":   "<nil>",
		"unheard of":                "<nil>",
		"go1.27rc1":                 "newer than the go1.26.2",
		"devel go1.27-abcdef Today": "newer than the go1.26.2",
		"go1.20.14":                 "needs go1.21 or later",
	} {
		if got := fmt.Sprint(checkToolchain(toolchain, "go1.26.2")); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", toolchain, got, want)
		}
	}
}

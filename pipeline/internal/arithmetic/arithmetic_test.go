package arithmetic

import (
	"regexp"
	"runtime"
	"testing"

	"github.com/valuador/valuador/models"
)

func TestEveryKernelHasOneName(t *testing.T) {
	name := Name(models.KernelAuto)
	if !regexp.MustCompile("^"+runtime.GOARCH+"-[0-9a-f]{8}$").MatchString(name) || Name(models.KernelAVX2) != name || Name(models.KernelOff) != name {
		t.Errorf("got %s, %s and %s", name, Name(models.KernelAVX2), Name(models.KernelOff))
	}
	for i, v := range probeKernels(models.KernelAuto) {
		if v.Rejected() {
			t.Errorf("probe %d reaches no kernel: %v", i, v.Fault)
		}
	}
}

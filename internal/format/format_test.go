package format

import "testing"

func TestAFormatHasTheConventionsOfItsDayAndNoLaterOnes(t *testing.T) {
	for c := range InputChecks + 1 {
		if Version(1).Has(c) || !Version(2).Has(c) || !Version(0).Has(c) {
			t.Errorf("convention %d: format 1 has it: %t, format 2: %t, the default: %t", c, Version(1).Has(c), Version(2).Has(c), Version(0).Has(c))
		}
	}
	if Version(2).Has(OwnFutures) || !Version(3).Has(OwnFutures) {
		t.Error("futures have had their own variance since format 3")
	}
	if got := Current.OrFirst(true); got != 1 {
		t.Errorf("FirstRelease gives format %d", got)
	}
}

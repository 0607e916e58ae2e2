package header

import (
	"strings"
	"testing"
)

func TestTitlesOfTerms(t *testing.T) {
	const terms = "Knock Out,knock_in_level,KO,KOLevel,EKI,Cap,Cap (%),CapLevel,cap_strike,Floor,Tope,Piso,Target,Target Profit,Objetivo,Leverage,Apalancamiento," +
		"Participación,Barrier (%),Nivel de barrera,Autocall,Coupon,Cupón,Upper strike,Strike 3,Rendimiento máximo,Prima retornable,Protección"
	const others = "Market Cap,marketCap,Mkt Cap,Capitalización,Capital,Target price,1y Target Est,Precio objetivo,Floor broker,Piso de remates," +
		"Participación de mercado,Effective gearing,Payout ratio,Operador,metadata,Tokio,Kind,Skew,Open Int,Rmks,"
	for list, want := range map[string]bool{terms: true, others: false} {
		for title := range strings.SplitSeq(list, ",") {
			if LooksLikeTerm(title) != want {
				t.Errorf("%q looks like a term: got %v", title, !want)
			}
		}
	}
}

// quantlib ENGINE BOOK ROWS: prices the first rows of a benchmark book. Prints the
// seconds that pricing alone took, then each price.
#include <ql/exercise.hpp>
#include <ql/instruments/vanillaoption.hpp>
#include <ql/methods/lattices/binomialtree.hpp>
#include <ql/models/equity/hestonmodel.hpp>
#include <ql/pricingengines/vanilla/analytichestonengine.hpp>
#include <ql/pricingengines/vanilla/binomialengine.hpp>
#include <ql/pricingengines/vanilla/fdblackscholesvanillaengine.hpp>
#include <ql/pricingengines/vanilla/qdfpamericanengine.hpp>
#include <ql/quotes/simplequote.hpp>
#include <ql/termstructures/volatility/equityfx/blackconstantvol.hpp>
#include <ql/termstructures/yield/flatforward.hpp>
#include <ql/time/calendars/nullcalendar.hpp>

#include <algorithm>
#include <chrono>
#include <fstream>
#include <iostream>
#include <sstream>

using namespace QuantLib;
using ext::make_shared;

struct Series {
    std::string type, style;
    double strike, days, spot, vol, rate, yield;
};

// Market is one set of quotes that every series resets, which is QuantLib's fastest way through a book.
struct Market {
    Date today{2, March, 2026};
    ext::shared_ptr<SimpleQuote> spot = make_shared<SimpleQuote>(100), vol = make_shared<SimpleQuote>(0.2),
                                 rate = make_shared<SimpleQuote>(0), yield = make_shared<SimpleQuote>(0);

    Handle<YieldTermStructure> flat(const ext::shared_ptr<Quote>& level) const {
        return Handle<YieldTermStructure>(make_shared<FlatForward>(today, Handle<Quote>(level), Actual365Fixed()));
    }

    ext::shared_ptr<PricingEngine> engine(const std::string& name) const {
        Handle<BlackVolTermStructure> surface(make_shared<BlackConstantVol>(today, NullCalendar(), Handle<Quote>(vol), Actual365Fixed()));
        auto lognormal = make_shared<BlackScholesMertonProcess>(Handle<Quote>(spot), flat(yield), flat(rate), surface);
        if (name == "qdfp") return make_shared<QdFpAmericanEngine>(lognormal, QdFpAmericanEngine::accurateScheme());
        if (name == "qdfp-exact") return make_shared<QdFpAmericanEngine>(lognormal, QdFpAmericanEngine::highPrecisionScheme());
        if (name == "crr-100") return make_shared<BinomialVanillaEngine<CoxRossRubinstein>>(lognormal, 100);
        if (name == "crr-1000") return make_shared<BinomialVanillaEngine<CoxRossRubinstein>>(lognormal, 1000);
        if (name == "grid") return make_shared<FdBlackScholesVanillaEngine>(lognormal, 200, 200);
        auto heston = make_shared<HestonModel>(make_shared<HestonProcess>(flat(rate), flat(yield), Handle<Quote>(spot), 0.04, 1.5, 0.05, 0.5, -0.7));
        if (name == "heston") return make_shared<AnalyticHestonEngine>(heston);
        QL_REQUIRE(name == "heston-exact", "no engine " << name);
        return make_shared<AnalyticHestonEngine>(heston, 1e-12, 1000000);
    }

    double price(const Series& s, const ext::shared_ptr<PricingEngine>& by) {
        spot->setValue(s.spot);
        vol->setValue(s.vol);
        rate->setValue(s.rate);
        yield->setValue(s.yield);
        Date expiry = today + Integer(s.days);
        ext::shared_ptr<Exercise> exercise;
        if (s.style == "american") exercise = make_shared<AmericanExercise>(today, expiry);
        else exercise = make_shared<EuropeanExercise>(expiry);
        VanillaOption option(make_shared<PlainVanillaPayoff>(s.type == "call" ? Option::Call : Option::Put, s.strike), exercise);
        option.setPricingEngine(by);
        return option.NPV();
    }
};

std::vector<Series> readBook(const char* path, size_t rows) {
    std::ifstream file(path);
    std::vector<Series> book;
    std::string line, id, underlying;
    std::getline(file, line);
    while (book.size() < rows && std::getline(file, line)) {
        std::replace(line.begin(), line.end(), ',', ' ');
        Series s;
        std::istringstream(line) >> id >> underlying >> s.type >> s.style >> s.strike >> s.days >> s.spot >> s.vol >> s.rate >> s.yield;
        book.push_back(s);
    }
    return book;
}

int main(int argc, char** argv) {
    QL_REQUIRE(argc == 4, "usage: quantlib ENGINE BOOK ROWS");
    Market market;
    Settings::instance().evaluationDate() = market.today;
    auto engine = market.engine(argv[1]);
    auto book = readBook(argv[2], std::stoul(argv[3]));

    std::vector<double> prices;
    auto start = std::chrono::steady_clock::now();
    for (auto& series : book) prices.push_back(market.price(series, engine));
    std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;

    std::cout.precision(15);
    std::cout << took.count() << "\n";
    for (double price : prices) std::cout << price << "\n";
}

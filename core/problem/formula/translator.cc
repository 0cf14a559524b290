#include "core/problem/formula/translator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/formula/reduction.h"
#include "core/problem/grid.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

// A number, or else an index into `labels`.
struct Operand {
  Term term;
  absl::Span<const std::string> labels;
  bool ordered = true;
};

using Comparison = bool (*)(double, double);

// Null if the token is not one.
Comparison ComparisonOf(const Token& token) {
  if (token.Is("==")) return [](double a, double b) { return a == b; };
  if (token.Is("!=")) return [](double a, double b) { return a != b; };
  if (token.Is("<")) return [](double a, double b) { return a < b; };
  if (token.Is("<=")) return [](double a, double b) { return a <= b; };
  if (token.Is(">")) return [](double a, double b) { return a > b; };
  if (token.Is(">=")) return [](double a, double b) { return a >= b; };
  return nullptr;
}

bool NeedsOrder(const Token& comparison) { return !comparison.Is("==") && !comparison.Is("!="); }

absl::Status CheckComparable(const Operand& operand, const Token& name, const Token& comparison) {
  if (operand.ordered || !NeedsOrder(comparison)) return absl::OkStatus();
  return Invalid("the labels of {} have no order: use == or !=, or list them under values",
                 Quote(name.text));
}

Term Constant(double number) {
  return {[number] { return number; },
          [number](Linearizer& /*linearizer*/) { return Linearizer::Constant(number); }};
}

template <typename Function>
Term Map(Term term, Function function) {
  return {[value = std::move(term.value), function] { return function(value()); },
          [form = std::move(term.form), function](Linearizer& linearizer) {
            LinearForm operand = form(linearizer);
            return linearizer.Apply({&operand, 1}, [&](auto x) { return function(x[0]); });
          }};
}

Term Product(Term left, Term right) {
  return {[a = std::move(left.value), b = std::move(right.value)] { return a() * b(); },
          [a = std::move(left.form), b = std::move(right.form)](Linearizer& linearizer) {
            LinearForm first = a(linearizer);
            return linearizer.Multiply(std::move(first), b(linearizer));
          }};
}

// For each of `labels`, its place in `others`, or NaN.
std::vector<double> PlacesIn(absl::Span<const std::string> others,
                             absl::Span<const std::string> labels) {
  std::map<std::string_view, double> place_of;
  for (size_t i = 0; i < others.size(); ++i) place_of[others[i]] = static_cast<double>(i);
  std::vector<double> places;
  for (const std::string& label : labels) {
    const auto found = place_of.find(label);
    places.push_back(found == place_of.end() ? NAN : found->second);
  }
  return places;
}

Term Through(std::vector<double> places, Term index) {
  return Map(std::move(index), [places = std::move(places)](double at) {
    return at >= 0 ? places[static_cast<size_t>(at)] : at;
  });
}

LinearForm FormAt(const Symbol& symbol, size_t offset, Linearizer& linearizer) {
  return symbol.forms == nullptr ? Linearizer::Constant(symbol.numbers[offset])
                                 : linearizer.Copy((*symbol.forms)[symbol.first_form + offset]);
}

// Places count from 0, and are NaN when out of range.
template <typename PlaceAt>
double LookUp(const Symbol& symbol, PlaceAt place_at, double inactive_number) {
  size_t offset = 0;
  for (size_t i = 0; i < symbol.dimensions.size(); ++i) {
    const double place = place_at(i);
    if (!(place >= 0)) return place == kNoLabel ? inactive_number : NAN;
    offset = offset * symbol.dimensions[i].size + static_cast<size_t>(place);
  }
  return symbol.numbers[offset];
}

LinearForm FormOfEntry(const Symbol& symbol, const std::vector<Term>& places,
                       double inactive_number, Linearizer& linearizer) {
  absl::InlinedVector<LinearForm, 2> operands;
  for (const Term& place : places) operands.push_back(place.form(linearizer));
  if (symbol.forms == nullptr) {
    return linearizer.Apply(absl::MakeSpan(operands), [&](auto x) {
      return LookUp(symbol, [&](size_t i) { return x[i]; }, inactive_number);
    });
  }
  // What is not data has one dimension.
  if (const LinearForm& at = operands[0]; at.is_constant() && at.is_exact && at.constant >= 0) {
    return FormAt(symbol, static_cast<size_t>(at.constant), linearizer);
  }
  for (size_t i = 0; i < symbol.dimensions[0].size && !linearizer.has_given_up(); ++i) {
    operands.push_back(FormAt(symbol, i, linearizer));
  }
  return linearizer.Entangle(absl::MakeSpan(operands));
}

Term Entry(const Symbol& symbol, std::vector<Term> places, double inactive_number) {
  if (places.empty()) {
    return {[number = symbol.numbers] { return *number; },
            [symbol](Linearizer& linearizer) { return FormAt(symbol, 0, linearizer); }};
  }
  const auto shared = std::make_shared<const std::vector<Term>>(std::move(places));
  return {[symbol, shared, inactive_number] {
            return LookUp(symbol, [&](size_t i) { return (*shared)[i].value(); }, inactive_number);
          },
          [symbol, shared, inactive_number](Linearizer& linearizer) {
            return FormOfEntry(symbol, *shared, inactive_number, linearizer);
          }};
}

class Translator {
 public:
  Translator(std::vector<Token> tokens, Scope& scope) : tokens_(std::move(tokens)), scope_(scope) {}

  absl::StatusOr<Term> Formula(Loop& loop) {
    ASSIGN_OR_RETURN(Term term, Repeated(loop, /*arguments=*/1));
    if (Peek().kind != Token::Kind::kEnd) return Unexpected(Peek());
    return term;
  }

  double operations() const { return operations_; }

 private:
  const Token& Peek(size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }

  const Token& Take() { return tokens_[std::min(next_++, tokens_.size() - 1)]; }

  absl::Status Expect(std::string_view symbol) {
    const Token& token = Take();
    if (token.Is(symbol)) return absl::OkStatus();
    return Invalid("expected '{}' at column {}", symbol, token.column);
  }

  absl::Status Spend(double operations) { return CheckOperations(operations_ += operations); }

  // The product of `arguments` expressions, to be evaluated once for each turn of `loop`.
  absl::StatusOr<Term> Repeated(Loop& loop, int arguments) {
    const double before = operations_;
    ASSIGN_OR_RETURN(Term term, Expression(loop));
    if (arguments == 2) {
      RETURN_IF_ERROR(Expect(","));
      ASSIGN_OR_RETURN(Term factor, Expression(loop));
      term = Product(std::move(term), std::move(factor));
    }
    RETURN_IF_ERROR(Spend((operations_ - before) * (loop.length.value_or(1) - 1)));
    return term;
  }

  // Reads up to a ',' or a closing bracket that is not its own.
  absl::StatusOr<Term> Expression(Loop& loop) {
    const absl::Cleanup leave = [this] { --scope_.usage.depth; };
    if (++scope_.usage.depth > limits::kFormulaDepth) {
      return Invalid("formulas nest more than {} deep", limits::kFormulaDepth);
    }
    Arithmetic arithmetic(scope_.logic);
    int open_parentheses = 0;
    while (Peek().kind != Token::Kind::kEnd && !Peek().Is("]")) {
      const Token& token = Peek();
      if (open_parentheses == 0 && (token.Is(",") || token.Is(")"))) break;
      RETURN_IF_ERROR(Spend(1));
      if (token.Is("[")) return Unexpected(token);
      if (token.kind == Token::Kind::kSymbol || AtPlainFunction()) {
        open_parentheses += token.Is("(") ? 1 : token.Is(")") ? -1 : 0;
        arithmetic.AddSyntax(Take());
      } else {
        ASSIGN_OR_RETURN(Term term, Number(loop));
        arithmetic.AddOperand(std::move(term), token);
      }
    }
    if (arithmetic.needs_parser() && ++scope_.usage.parsers > limits::kFormulaParts) {
      return Invalid("the formulas have more than {} parts", limits::kFormulaParts);
    }
    return std::move(arithmetic).Build(Peek());
  }

  // Whether a call that muParser evaluates comes next. `min` of a single list is ours.
  bool AtPlainFunction() const {
    if (Peek().kind != Token::Kind::kName || !Peek(1).Is("(")) return false;
    if (std::ranges::count(Arithmetic::FunctionNames(), Peek().text) == 0) return false;
    if (FindReduction(Peek().text) == nullptr) return true;
    int depth = 0;
    for (size_t ahead = 2; depth >= 0 && Peek(ahead).kind != Token::Kind::kEnd; ++ahead) {
      if (depth == 0 && Peek(ahead).Is(",")) return true;
      depth += Peek(ahead).Is("(") ? 1 : Peek(ahead).Is(")") ? -1 : 0;
    }
    return false;
  }

  absl::StatusOr<Term> Number(Loop& loop) {
    const Token& first = Peek();
    if (first.kind == Token::Kind::kNumber) return Constant(Take().number);
    if (first.kind == Token::Kind::kLabel) return LabelFirstComparison(loop);
    if (Peek(1).Is("(")) return first.text == "active" ? Activity() : Reduce();
    ASSIGN_OR_RETURN(Operand operand, Named(loop));
    if (operand.labels.empty()) return std::move(operand.term);
    if (ComparisonOf(Peek()) == nullptr) {
      return Invalid(
          "{0} is a label, not a number: compare it ({1} == \"{2}\"), look it up in data "
          "(price[{1}]), or list numbers under values",
          Quote(first.text), first.text, operand.labels.front());
    }
    const Token& comparison = Take();
    RETURN_IF_ERROR(CheckComparable(operand, first, comparison));
    ASSIGN_OR_RETURN(Term other, LabelPlace(operand.labels, first, NeedsOrder(comparison), loop));
    return Compare(std::move(operand.term), comparison, std::move(other));
  }

  // Such as "steel" == alloy.
  absl::StatusOr<Term> LabelFirstComparison(Loop& loop) {
    const Token& label = Take();
    const Token& comparison = Take();
    const Token& name = Peek();
    if (ComparisonOf(comparison) == nullptr) return Unexpected(label);
    ASSIGN_OR_RETURN(Operand operand, Named(loop));
    ASSIGN_OR_RETURN(Term place, FixedLabelPlace(operand.labels, label, name));
    RETURN_IF_ERROR(CheckComparable(operand, name, comparison));
    return Compare(std::move(place), comparison, std::move(operand.term));
  }

  // An inactive label differs from every label, and is neither before nor after any.
  Term Compare(Term left, const Token& comparison, Term right) const {
    const double if_inactive = scope_.inactive_number() + (comparison.Is("!=") ? 1 : 0);
    const auto compare = [test = ComparisonOf(comparison), if_inactive](double a, double b) {
      return a == kNoLabel || b == kNoLabel ? if_inactive : test(a, b) ? 1.0 : 0.0;
    };
    return {[a = std::move(left.value), b = std::move(right.value), compare] {
              const double first = a();
              return compare(first, b());
            },
            [a = std::move(left.form), b = std::move(right.form), compare](Linearizer& linearizer) {
              std::array operands = {a(linearizer), b(linearizer)};
              return linearizer.Apply(absl::MakeSpan(operands),
                                      [&](auto x) { return compare(x[0], x[1]); });
            }};
  }

  // active(flow).
  absl::StatusOr<Term> Activity() {
    next_ += 2;
    const Token& name = Take();
    if (name.kind != Token::Kind::kName) return Unexpected(name);
    ASSIGN_OR_RETURN(const Symbol symbol, scope_.Find(name.text));
    if (symbol.entry == nullptr) {
      return Invalid("active takes a variable, which {} is not", Quote(name.text));
    }
    RETURN_IF_ERROR(Expect(")"));
    return Term{[entry = symbol.entry] { return *entry == kInactive ? 0.0 : 1.0; },
                [symbol](Linearizer& linearizer) {
                  LinearForm variable = FormAt(symbol, 0, linearizer);
                  return linearizer.Entangle({&variable, 1});
                }};
  }

  static absl::StatusOr<Term> FixedLabelPlace(absl::Span<const std::string> labels,
                                              const Token& label, const Token& owner) {
    const auto* found = std::ranges::find(labels, label.text);
    if (found != labels.end()) return Constant(static_cast<double>(found - labels.begin()));
    return Invalid("{} has no label {}{}", Quote(owner.text), Quote(label.text),
                   Suggest(label.text, {labels.begin(), labels.end()}));
  }

  // The place among `owner`'s labels of what comes next: a label, bare or quoted, or a variable.
  absl::StatusOr<Term> LabelPlace(absl::Span<const std::string> labels, const Token& owner,
                                  bool must_cover, Loop& loop) {
    const Token& token = Peek();
    if (token.kind == Token::Kind::kSymbol || token.kind == Token::Kind::kEnd) {
      return Unexpected(token);
    }
    if (token.kind != Token::Kind::kName || !scope_.HasLabels(token.text)) {
      return FixedLabelPlace(labels, Take(), owner);
    }
    ASSIGN_OR_RETURN(Operand operand, Named(loop));
    RETURN_IF_ERROR(Spend(static_cast<double>(labels.size() + operand.labels.size())));
    std::vector<double> places = PlacesIn(labels, operand.labels);
    for (size_t i = 0; must_cover && i < places.size(); ++i) {
      if (!std::isnan(places[i])) continue;
      return Invalid("{} has no entry for {}, which {} can be", Quote(owner.text),
                     Quote(operand.labels[i]), Quote(token.text));
    }
    return Through(std::move(places), std::move(operand.term));
  }

  absl::StatusOr<Term> Reduce() {
    const Token& name = Take();
    const Reduction* reduction = FindReduction(name.text);
    if (reduction == nullptr) {
      std::vector<std::string> known = ReductionNames();
      known.emplace_back("active");
      std::ranges::copy(Arithmetic::FunctionNames(), std::back_inserter(known));
      return Invalid("unknown function {}{}", Quote(name.text), Suggest(name.text, known));
    }
    std::vector<LoopedTerm> parts;
    do {
      Take();  // The '(' or ','.
      LoopedTerm& part = parts.emplace_back();
      ASSIGN_OR_RETURN(part.term, Repeated(part.loop, reduction->factors));
    } while (reduction->factors == 1 && Peek().Is(","));
    RETURN_IF_ERROR(Expect(")"));
    return reduction->Over(std::move(parts));
  }

  // A name and its subscripts. A dimension that has none is walked by `loop`.
  absl::StatusOr<Operand> Named(Loop& loop) {
    const Token& name = Take();
    if (name.kind != Token::Kind::kName) return Unexpected(name);
    ASSIGN_OR_RETURN(const Symbol symbol, scope_.Find(name.text));
    if (symbol.dimensions.size() == 1 && symbol.dimensions[0].labels.empty() && !Peek().Is("[")) {
      // By far the most common operand of a long sum, so it skips the general look-up.
      RETURN_IF_ERROR(loop.Walk(symbol.dimensions[0].size, name.text));
      Term entry{[numbers = symbol.numbers, turn = loop.turn] { return numbers[*turn]; },
                 [symbol, turn = loop.turn](Linearizer& linearizer) {
                   return FormAt(symbol, *turn, linearizer);
                 }};
      return Operand{std::move(entry), symbol.labels, symbol.ordered};
    }
    std::vector<Term> places;
    bool walked = false;
    for (const Dimension& dimension : symbol.dimensions) {
      Term& place = places.emplace_back();
      if (Peek().Is("[")) {
        Take();
        ASSIGN_OR_RETURN(place, Subscript(dimension, name, loop));
        RETURN_IF_ERROR(Expect("]"));
      } else if (dimension.labels.empty() && !std::exchange(walked, true)) {
        ASSIGN_OR_RETURN(place, Slice(1, dimension.size, name, loop));
      } else {
        return Invalid("{} needs another subscript in [ ]", Quote(name.text));
      }
    }
    if (Peek().Is("[")) return Invalid("{} has too many subscripts", Quote(name.text));
    return Operand{Entry(symbol, std::move(places), scope_.inactive_number()), symbol.labels,
                   symbol.ordered};
  }

  absl::StatusOr<Term> Subscript(const Dimension& dimension, const Token& name, Loop& loop) {
    if (!dimension.labels.empty()) {
      return LabelPlace(dimension.labels, name, /*must_cover=*/true, loop);
    }
    const auto in_range = [size = static_cast<double>(dimension.size)](double place) {
      return place >= 1 && place <= size && place == std::floor(place);
    };
    if (Peek().kind == Token::Kind::kNumber && (Peek(1).Is("]") || Peek(1).Is(":"))) {
      const double first = Take().number;
      const bool is_slice = Peek().Is(":");
      if (is_slice) Take();
      const double last = is_slice ? Take().number : first;
      if (!in_range(first) || !in_range(last) || first > last) {
        return Invalid("subscripts of {} run from 1 to {}", Quote(name.text), dimension.size);
      }
      if (!is_slice) return Constant(first - 1);
      return Slice(static_cast<size_t>(first), static_cast<size_t>(last), name, loop);
    }
    ASSIGN_OR_RETURN(Term term, Expression(loop));
    scope_.usage.computes_subscripts = true;
    return Map(std::move(term),
               [in_range, list = name.text, size = dimension.size,
                bad = &scope_.bad_subscript](double place) -> double {
                 if (in_range(place)) return place - 1;
                 if (!*bad && !std::isnan(place)) *bad = Scope::BadSubscript{list, size, place};
                 return NAN;
               });
  }

  static absl::StatusOr<Term> Slice(size_t first, size_t last, const Token& name, Loop& loop) {
    RETURN_IF_ERROR(loop.Walk(last - first + 1, name.text));
    const auto place = [first, turn = loop.turn] { return static_cast<double>(first - 1 + *turn); };
    return Term{place,
                [place](Linearizer& /*linearizer*/) { return Linearizer::Constant(place()); }};
  }

  const std::vector<Token> tokens_;
  Scope& scope_;
  size_t next_ = 0;
  double operations_ = 0;
};

}  // namespace

absl::StatusOr<Translation> Translate(std::string_view formula, Scope& scope) {
  ASSIGN_OR_RETURN(std::vector<Token> tokens, Tokenize(formula));
  Loop loop;
  Translator translator(std::move(tokens), scope);
  ASSIGN_OR_RETURN(Term term, translator.Formula(loop));
  const auto evaluate = [loop, value = std::move(term.value)](double* result) {
    for (size_t& turn = *loop.turn = 0; turn < loop.length.value_or(1); ++turn) {
      result[turn] = value();
    }
  };
  const auto linearize = [loop, form = std::move(term.form)](Linearizer& linearizer) {
    std::vector<LinearForm> forms;
    for (size_t& turn = *loop.turn = 0; turn < loop.length.value_or(1); ++turn) {
      Linearizer::Tidy(forms.emplace_back(form(linearizer)));
    }
    return forms;
  };
  return Translation{evaluate, linearize, loop.length, translator.operations()};
}

absl::Status CheckOperations(double operations) {
  if (operations <= limits::kFormulaOperations) return absl::OkStatus();
  return Invalid("the formulas take more than {} operations a cell", limits::kFormulaOperations);
}

}  // namespace physarum::core

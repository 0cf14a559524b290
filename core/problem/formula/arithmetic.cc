#include "core/problem/formula/arithmetic.h"

#include <muParser.h>

#include <cmath>
#include <memory>
#include <utility>

#include "common/status.h"
#include "common/text.h"

namespace physarum::core {
namespace {

constexpr size_t kLongestExpression = 20'000;  // muParser's own limit.

const std::map<std::string, mu::fun_type1> kUnaryFunctions = {
    {"abs", std::fabs},    {"acos", std::acos},
    {"acosh", std::acosh}, {"asin", std::asin},
    {"asinh", std::asinh}, {"atan", std::atan},
    {"atanh", std::atanh}, {"cbrt", std::cbrt},
    {"ceil", std::ceil},   {"cos", std::cos},
    {"cosh", std::cosh},   {"erf", std::erf},
    {"exp", std::exp},     {"floor", std::floor},
    {"ln", std::log},      {"log", std::log},
    {"log10", std::log10}, {"log2", std::log2},
    {"round", std::round}, {"sign", [](double x) { return x > 0 ? 1 : x < 0 ? -1 : x; }},
    {"sin", std::sin},     {"sinh", std::sinh},
    {"sqrt", std::sqrt},   {"tan", std::tan},
    {"tanh", std::tanh},
};

// Takes the divisor's sign, as in mathematics, spreadsheets and Python.
double Modulo(double dividend, double divisor) {
  const double remainder = std::fmod(dividend, divisor);
  return remainder != 0 && (remainder < 0) != (divisor < 0) ? remainder + divisor : remainder;
}

const std::map<std::string, mu::fun_type2> kBinaryFunctions = {
    {"atan2", std::atan2}, {"hypot", std::hypot}, {"mod", Modulo}, {"pow", std::pow}};

// Unlike muParser's min and max, these do not hide a NaN.
template <typename Better>
double Best(const double* numbers, int count) {
  double best = numbers[0];
  for (int i = 1; i < count; ++i) {
    if (std::isnan(numbers[i]) || Better()(numbers[i], best)) best = numbers[i];
  }
  return best;
}

double Negate(double x) { return -x; }
double Affirm(double x) { return x; }

void DefineLanguage(mu::Parser& parser) {
  parser.ClearFun();
  parser.ClearConst();
  // The optimiser regroups operations, which changes how they round.
  parser.EnableOptimizer(false);
  for (const auto& [name, function] : kUnaryFunctions) parser.DefineFun(name, function);
  for (const auto& [name, function] : kBinaryFunctions) parser.DefineFun(name, function);
  parser.DefineFun("min", Best<std::less<>>);
  parser.DefineFun("max", Best<std::greater<>>);
  parser.DefineFun("if", +[](double test, double yes, double no) { return test != 0 ? yes : no; });
  parser.DefineOprt("%", Modulo, mu::prMUL_DIV);
  parser.DefineInfixOprt("!", [](double x) { return x == 0 ? 1.0 : 0.0; });
  // The same as muParser's, but these can be recognised in its bytecode.
  parser.DefineInfixOprt("-", Negate);
  parser.DefineInfixOprt("+", Affirm);
}

template <typename Test>
double TestIfKnown(double a, double b) {
  return std::isunordered(a, b) ? NAN : Test()(a, b) ? 1.0 : 0.0;
}

// One operand that is `kDecisive` settles the result, even if the other is unknown.
template <bool kDecisive>
double Connect(double a, double b) {
  const auto settles = [](double x) { return !std::isnan(x) && (x != 0) == kDecisive; };
  if (settles(a) || settles(b)) return kDecisive ? 1 : 0;
  return std::isunordered(a, b) ? NAN : kDecisive ? 0.0 : 1.0;
}

// muParser's own operators cannot be redefined, so these go by other names.
struct ThreeValuedOperator {
  const char* name;
  mu::fun_type2 function;
  unsigned precedence;
};

const std::map<std::string, ThreeValuedOperator> kThreeValuedOperators = {
    {"<", {"lt", TestIfKnown<std::less<>>, mu::prCMP}},
    {"<=", {"le", TestIfKnown<std::less_equal<>>, mu::prCMP}},
    {">", {"gt", TestIfKnown<std::greater<>>, mu::prCMP}},
    {">=", {"ge", TestIfKnown<std::greater_equal<>>, mu::prCMP}},
    {"==", {"eq", TestIfKnown<std::equal_to<>>, mu::prCMP}},
    {"!=", {"ne", TestIfKnown<std::not_equal_to<>>, mu::prCMP}},
    {"&&", {"and", Connect<false>, mu::prLAND}},
    {"||", {"or", Connect<true>, mu::prLOR}}};

void DefineThreeValuedLogic(mu::Parser& parser) {
  for (const auto& [symbol, test] : kThreeValuedOperators) {
    parser.DefineOprt(test.name, test.function, test.precedence);
  }
  parser.DefineInfixOprt("!", [](double x) { return TestIfKnown<std::equal_to<>>(x, 0); });
  parser.DefineOprt(
      "holds", +[](double test, double /*unused*/) { return Holds(test) ? 1.0 : 0.0; }, mu::prLOR);
  parser.DefineFun(
      "if", +[](double test, double yes, double no) { return Holds(test) ? yes : no; });
}

std::string OperandName(size_t index) { return fmt::format("v{}", index); }

// What muParser does for a step that is not +, -, * or /.
double RunStep(const mu::SToken& step, absl::Span<const double> x) {
  switch (step.Cmd) {
    case mu::cmLE:
      return x[0] <= x[1] ? 1 : 0;
    case mu::cmGE:
      return x[0] >= x[1] ? 1 : 0;
    case mu::cmNEQ:
      return x[0] != x[1] ? 1 : 0;
    case mu::cmEQ:
      return x[0] == x[1] ? 1 : 0;
    case mu::cmLT:
      return x[0] < x[1] ? 1 : 0;
    case mu::cmGT:
      return x[0] > x[1] ? 1 : 0;
    case mu::cmLAND:
      return x[0] != 0 && x[1] != 0 ? 1 : 0;
    case mu::cmLOR:
      return x[0] != 0 || x[1] != 0 ? 1 : 0;
    case mu::cmPOW:
      return std::pow(x[0], x[1]);
    case mu::cmENDIF:
      return x[0] != 0 ? x[1] : x[2];
    default:
      break;
  }
  const auto& function = step.Fun.cb;
  if (step.Fun.argc < 0) return function.call_multfun(x.data(), -step.Fun.argc);
  return x.size() == 1   ? function.call_fun<1>(x[0])
         : x.size() == 2 ? function.call_fun<2>(x[0], x[1])
                         : function.call_fun<3>(x[0], x[1], x[2]);
}

bool Calls(const mu::SToken& step, mu::fun_type1 function) {
  return step.Cmd == mu::cmFUNC &&
         step.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(function);
}

LinearForm LinearizeStep(const mu::SToken& step, absl::Span<LinearForm> x, Linearizer& linearizer) {
  const auto negate = [&](LinearForm& form) {
    return linearizer.Multiply(std::move(form), Linearizer::Constant(-1));
  };
  if (Calls(step, Affirm)) return std::move(x[0]);
  if (Calls(step, Negate)) return negate(x[0]);
  if (step.Cmd == mu::cmMUL) return linearizer.Multiply(std::move(x[0]), std::move(x[1]));
  if (step.Cmd == mu::cmDIV) return linearizer.Divide(std::move(x[0]), std::move(x[1]));
  if (step.Cmd == mu::cmADD || step.Cmd == mu::cmSUB) {
    linearizer.Add(x[0], step.Cmd == mu::cmADD ? std::move(x[1]) : negate(x[1]));
    return std::move(x[0]);
  }
  return linearizer.Apply(x, [&](auto numbers) { return RunStep(step, numbers); });
}

struct Compiled {
  std::vector<Term::Value> operands;
  std::vector<Term::Form> forms;
  std::vector<double> values;
  mu::Parser parser;

  double Evaluate() {
    for (size_t i = 0; i < operands.size(); ++i) values[i] = operands[i]();
    return parser.Eval();
  }

  // Runs the bytecode on forms, so that precedence is muParser's own. Both branches of a
  // conditional are run.
  LinearForm Linearize(Linearizer& linearizer) const {
    absl::InlinedVector<LinearForm, 4> stack;
    for (const mu::SToken* step = parser.GetByteCode().GetBase(); step->Cmd != mu::cmEND; ++step) {
      if (step->Cmd == mu::cmVAR) {
        stack.push_back(forms[step->Val.ptr - values.data()](linearizer));
      } else if (step->Cmd == mu::cmVAL) {
        stack.push_back(Linearizer::Constant(step->Val.data2));
      } else if (step->Cmd != mu::cmIF && step->Cmd != mu::cmELSE) {
        const size_t count = step->Cmd == mu::cmFUNC    ? std::abs(step->Fun.argc)
                             : step->Cmd == mu::cmENDIF ? 3
                                                        : 2;
        LinearForm result = LinearizeStep(*step, absl::MakeSpan(stack).last(count), linearizer);
        stack.resize(stack.size() - count);
        stack.push_back(std::move(result));
      }
    }
    return std::move(stack.back());
  }
};

absl::Status Explain(const mu::ParserError& error, const Token& token) {
  switch (error.GetCode()) {
    case mu::ecTOO_FEW_PARAMS:
      return Invalid("too few arguments for {}", Quote(error.GetToken()));
    case mu::ecTOO_MANY_PARAMS:
      return Invalid("too many arguments for {}", Quote(error.GetToken()));
    case mu::ecMISSING_PARENS:
      return Invalid("a '(' is never closed");
    case mu::ecMISSING_ELSE_CLAUSE:
      return Invalid("a '?' lacks its ':'");
    default:
      return Unexpected(token);
  }
}

}  // namespace

const std::vector<std::string>& Arithmetic::FunctionNames() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all = {"if", "max", "min"};
    for (const auto& [name, function] : kUnaryFunctions) all.push_back(name);
    for (const auto& [name, function] : kBinaryFunctions) all.push_back(name);
    return all;
  }();
  return names;
}

void Arithmetic::AddOperand(Term term, const Token& token) {
  tokens_[text_.size()] = &token;
  text_ += OperandName(operands_.size()) + " ";
  operands_.push_back(std::move(term));
}

void Arithmetic::AddSyntax(const Token& token) {
  tokens_[text_.size()] = &token;
  if (logic_ == Logic::kThreeValued && kThreeValuedOperators.contains(token.text)) {
    text_ += fmt::format("{} ", kThreeValuedOperators.at(token.text).name);
    return;
  }
  // muParser takes NaN for true. An unknown test does not hold.
  if (logic_ == Logic::kThreeValued && token.Is("?")) text_ += "holds 0 ";
  // muParser wants no space between a function and its '('.
  text_ += token.kind == Token::Kind::kName ? token.text : token.text + " ";
}

absl::StatusOr<Term> Arithmetic::Build(const Token& end) && {
  if (tokens_.empty()) return Unexpected(end);
  if (!needs_parser()) return std::move(operands_.front());
  if (text_.size() >= kLongestExpression) {
    return Invalid("the formula is too long; use sum and dot, or split it with let");
  }
  tokens_[text_.size()] = &end;
  auto compiled = std::make_shared<Compiled>();
  compiled->values.resize(operands_.size());
  for (Term& operand : operands_) {
    compiled->operands.push_back(std::move(operand.value));
    compiled->forms.push_back(std::move(operand.form));
  }
  try {
    DefineLanguage(compiled->parser);
    if (logic_ == Logic::kThreeValued) DefineThreeValuedLogic(compiled->parser);
    for (size_t i = 0; i < compiled->values.size(); ++i) {
      compiled->parser.DefineVar(OperandName(i), &compiled->values[i]);
    }
    compiled->parser.SetExpr(text_);
    compiled->parser.Eval();  // Parses.
  } catch (const mu::ParserError& error) {
    return Explain(error, *std::prev(tokens_.upper_bound(error.GetPos()))->second);
  }
  return Term{[compiled] { return compiled->Evaluate(); },
              [compiled](Linearizer& linearizer) { return compiled->Linearize(linearizer); }};
}

}  // namespace physarum::core

#pragma once

namespace physarum::report {

// page/index.html with its style and scripts inside it, and {{data}} still to be filled in. The
// build generates its definition.
extern const char* const kPageTemplate;

}  // namespace physarum::report

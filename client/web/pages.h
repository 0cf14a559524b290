#pragma once

// Each page whole, with its style and scripts inside it. The build generates their definitions.
namespace physarum::web {

extern const char* const kReportPage;  // With {{data}} still to be filled in.
extern const char* const kDashboardPage;

}  // namespace physarum::web

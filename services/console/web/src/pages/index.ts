import type { FunctionComponent } from "preact";
import { AlarmsPage } from "./alarms/page";
import { ArchivePage } from "./archive/page";
import { CommandingPage } from "./commanding/page";
import { DatabasesPage } from "./databases/page";
import { FleetPage } from "./fleet/page";
import { PacketsPage } from "./packets/page";
import { PlotsPage } from "./plots/page";
import { TelemetryPage } from "./telemetry/page";

export interface Page {
  path: string;
  title: string;
  Component: FunctionComponent<{ spacecraft: string }>;
}

export const pages: Page[] = [
  { path: "fleet", title: "Fleet", Component: FleetPage },
  { path: "telemetry", title: "Telemetry", Component: TelemetryPage },
  { path: "plots", title: "Plots", Component: PlotsPage },
  { path: "alarms", title: "Alarms", Component: AlarmsPage },
  { path: "commanding", title: "Commanding", Component: CommandingPage },
  { path: "packets", title: "Packets", Component: PacketsPage },
  { path: "databases", title: "Databases", Component: DatabasesPage },
  { path: "archive", title: "Archive", Component: ArchivePage },
];

using Ingest.Basics;

namespace Ingest.Settings.Groups;

internal static class WebSettings
{
    public static readonly SettingGroup Group = new("Status page, health and metrics", SettingScope.Worker);

    public static readonly Setting<ListenAddress> Listen = Group.Custom(
        "listen",
        new ValueKind("HOST:PORT", ParseListen) { JsonType = "integer" },
        ListenAddress.Default,
        $"{ListenAddress.Default}, or a free port if that is taken",
        "The address that serves the status page, /metrics, /healthz and /readyz. With 'off', nothing is served."
    );

    public static readonly Setting<string?> StatusToken = Group.Text(
        "status-token",
        "TOKEN",
        "The password of the status page. If the worker listens on more than localhost, the page is off without one.",
        isSecret: true
    );

    private static ListenAddress ParseListen(string text)
    {
        var meansOff = Words.Find(text, ["none"]) is not null;
        return ListenAddress.Parse(meansOff ? "off" : text.Trim().ToLowerInvariant());
    }
}

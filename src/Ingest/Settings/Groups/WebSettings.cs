namespace Ingest.Settings.Groups;

internal static class WebSettings
{
    public static readonly SettingGroup Group = new("Status page, health and metrics", SettingScope.Worker);

    public static readonly Setting<ListenAddress> Listen = Group.Custom(
        "listen",
        new ValueKind("HOST:PORT", ParseListen) { JsonType = "integer" },
        ListenAddress.Default,
        $"{ListenAddress.Default}, or a free port if that is taken",
        "Where /metrics, /healthz, /readyz and the status page are served; 'off' serves nothing."
    );

    public static readonly Setting<string?> StatusToken = Group.Text(
        "status-token",
        "TOKEN",
        "The password of the status page. Beyond loopback, the page stays off without one.",
        isSecret: true
    );

    private static ListenAddress ParseListen(string text) =>
        ListenAddress.Parse(Words.Find(text, ["none"]) is null ? text.Trim().ToLowerInvariant() : "off");
}

using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Linking;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping.Warnings;

namespace Ingest.Settings.Groups;

/// <summary>Reads the layouts that some settings name, and links those of the payloads into the outer one.</summary>
internal sealed class LayoutSource(SettingValues settings)
{
    private readonly IReadOnlyList<string> _importPaths = settings.Get(LayoutSettings.ImportPath);
    private readonly Dictionary<string, Layout> _inners = [];

    /// <inheritdoc cref="LayoutSettings.Load"/>
    public Layout Load(string name) =>
        Link(WithIdleKeys(LayoutLoader.Load(name, _importPaths), settings.Get(LayoutSettings.Type)));

    /// <param name="onUnoffered">
    /// If given, a payload of a kind that the layout lacks is left out, and this gets its text and the reason.
    /// </param>
    public Layout Link(Layout outer, Action<string, string>? onUnoffered = null)
    {
        if (settings.Get(LayoutSettings.Payload) is not [_, ..] texts)
        {
            return outer;
        }

        var offers = new PayloadOffers(outer);
        var requests = new List<PayloadRequest>();
        foreach (var text in texts.Distinct())
        {
            var request = ReadRequest(text);
            if (onUnoffered is not null && offers.ExplainLack(request) is { } reason)
            {
                onUnoffered(text, reason);
            }
            else
            {
                requests.Add(request);
            }
        }

        return PayloadLinker.Link(outer, requests, LimitSettings.ToLimits(settings).Names);
    }

    private static Layout WithIdleKeys(Layout layout, string? bareType = null) =>
        layout with
        {
            Warnings = [.. layout.Warnings, .. IdleKeys.Find(layout, bareType)],
        };

    private PayloadRequest ReadRequest(string text)
    {
        var written = $"{LayoutSettings.Payload.Flag} {text}";
        var (selector, name) = PayloadText.Parse(text);
        if (!_inners.TryGetValue(name, out var inner))
        {
            inner = LoadInner(name, written);
            _inners[name] = inner;
        }

        var given = settings.Get(LayoutSettings.Param);
        var own = given.Where(entry => inner.Root.Parameters.Any(parameter => parameter.Name == entry.Key));
        return new PayloadRequest(written, selector, inner) { Parameters = own.ToDictionary() };
    }

    private Layout LoadInner(string name, string written)
    {
        try
        {
            return LayoutLoader.TryImportPayload(name) ?? WithIdleKeys(LayoutLoader.Load(name, _importPaths));
        }
        catch (UsageException mistake)
        {
            throw new UsageException($"{written}: {mistake.Message}");
        }
    }
}

using System.Text.RegularExpressions;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// Explains why the brokers cannot be used. The client reports an error for every attempt at every broker, while the
/// request that fails says only "timed out". This keeps the error that tells most.
/// </summary>
internal sealed partial class ConnectionTrouble(ClientSettings settings)
{
    private volatile Error? _cause;

    /// <summary>How far a connection got, in rising order. The further it got, the more its error tells.</summary>
    private enum Stage
    {
        None,
        Network,
        Tls,
        Login,
    }

    /// <summary>A broker answered, and refused our login or our TLS settings.</summary>
    public bool IsRefusal => StageOf(_cause) is Stage.Tls or Stage.Login;

    /// <summary>The part of a reason that differs from one attempt to the next.</summary>
    [GeneratedRegex(@" \(after \d+ms in state [^)]*\)")]
    private static partial Regex Timing { get; }

    public void Note(Error error)
    {
        if (StageOf(error) > StageOf(_cause))
        {
            _cause = error;
        }
    }

    public void Clear() => _cause = null;

    /// <summary>The words stay the same for as long as the cause does, so that they can be reported once.</summary>
    public string Explain()
    {
        var cause = _cause;
        var detail = Describe(cause);
        return StageOf(cause) switch
        {
            Stage.Login => $"Kafka at {settings.Brokers} refuses our login ({detail}). {AdviseOnLogin()}",
            Stage.Tls => $"TLS with Kafka at {settings.Brokers} failed ({detail}). "
                + "Check security.protocol, and ssl.ca.location or ssl.truststore.location.",
            _ => $"Cannot reach Kafka at {settings.Brokers} ({detail}). "
                + "Check the address, and that security.protocol is what the brokers expect.",
        };
    }

    private static Stage StageOf(Error? error) =>
        error?.Code switch
        {
            ErrorCode.Local_Authentication or ErrorCode.SaslAuthenticationFailed => Stage.Login,
            ErrorCode.Local_Ssl => Stage.Tls,
            null or ErrorCode.Local_AllBrokersDown => Stage.None,
            _ => Stage.Network,
        };

    private string Describe(Error? cause) =>
        cause is null ? "no answer in time" : settings.Redact(Timing.Replace(cause.Reason, "")).TrimEnd('.');

    private string AdviseOnLogin() =>
        settings.Mechanism switch
        {
            "GSSAPI" => "The mechanism is GSSAPI (Kerberos), unless sasl.mechanism names another. Check the principal, "
                + $"the keytab and sasl.kerberos.service.name. {CyrusSasl.Requirements}",
            "OAUTHBEARER" => "Check the token endpoint, and the client's id, secret and scope.",
            _ => "Check sasl.mechanism, sasl.username and sasl.password.",
        };
}

using System.Text.RegularExpressions;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// Makes one explanation of the client's errors. The client reports every attempt at every broker, and a request that
/// fails for it says no more than "timed out".
/// </summary>
internal sealed partial class ConnectionTrouble(ClientSettings settings)
{
    private volatile Error? _cause;

    /// <summary>A broker answered, and turned our login or our TLS down.</summary>
    public bool IsRefusal => _cause is { } cause && Weight(cause) > Weight(ErrorCode.Local_Transport);

    public void Note(Error error)
    {
        if (Weight(error) > (_cause is { } known ? Weight(known) : 0))
        {
            _cause = error;
        }
    }

    public void Clear() => _cause = null;

    /// <summary>The words stay the same for as long as the cause does, so that they can be reported once.</summary>
    public string Explain()
    {
        var cause = _cause;
        var detail = cause is null
            ? "no answer in time"
            : settings.Redact(Timing().Replace(cause.Reason, "")).TrimEnd('.');
        return cause?.Code switch
        {
            ErrorCode.Local_Authentication or ErrorCode.SaslAuthenticationFailed =>
                $"Kafka at {settings.Brokers} refuses our login ({detail}). {AdviseOnLogin()}",
            ErrorCode.Local_Ssl => $"TLS with Kafka at {settings.Brokers} failed ({detail}). "
                + "Check security.protocol, and ssl.ca.location or ssl.truststore.location.",
            _ => $"Cannot reach Kafka at {settings.Brokers} ({detail}). "
                + "Check the address, and that security.protocol is what the brokers expect.",
        };
    }

    private static int Weight(Error error) =>
        error.Code switch
        {
            ErrorCode.Local_Authentication or ErrorCode.SaslAuthenticationFailed => 3,
            ErrorCode.Local_Ssl => 2,
            ErrorCode.Local_AllBrokersDown => 0,
            _ => 1,
        };

    private string AdviseOnLogin() =>
        settings.Mechanism switch
        {
            "GSSAPI" => "The mechanism is GSSAPI (Kerberos), unless sasl.mechanism names another. Check the principal, "
                + $"the keytab and sasl.kerberos.service.name. {CyrusSasl.Needs}",
            "OAUTHBEARER" => "Check the token endpoint, and the client's id, secret and scope.",
            _ => "Check sasl.mechanism, sasl.username and sasl.password.",
        };

    [GeneratedRegex(@" \(after \d+ms in state [^)]*\)")]
    private static partial Regex Timing();
}

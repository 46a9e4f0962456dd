# shellcheck shell=bash disable=SC2154
# Part of submit.sh: starts a Spark Connect server through spark-submit, for the length of one attempt.

SERVER_CLASS=org.apache.spark.sql.connect.service.SparkConnectServer

prepare_spark() {
  local option variable
  : "${CITYBIKE_SPARK_START_TIMEOUT:=180}"; check_count CITYBIKE_SPARK_START_TIMEOUT
  find_spark_submit
  explain_changed_options
  spark_arguments=(--class "$SERVER_CLASS" --master "$CITYBIKE_MASTER")
  # Spark counts the server as a daemon, whose memory setting would override --driver-memory.
  [[ ${CITYBIKE_DRIVER_MEMORY:-} ]] && unset SPARK_DAEMON_MEMORY
  export CITYBIKE_NAME=${CITYBIKE_NAME:-citybike-kmeans} CITYBIKE_DEPLOY_MODE=client
  for option in $SPARK_OPTIONS; do
    variable=$(variable_of "$option")
    [[ ${!variable:-} ]] && spark_arguments+=("$option" "${!variable}")
  done
  # The last value of a setting wins, so these two are only defaults.
  spark_arguments+=(--conf spark.ui.enabled=false --conf "spark.sql.warehouse.dir=$scratch/attempt/warehouse")
  add_settings
}

find_spark_submit() {
  if [[ ${SPARK_HOME:-} ]]; then
    spark_submit=$SPARK_HOME/bin/spark-submit
    [[ -x $spark_submit ]] || fail 2 "SPARK_HOME is $SPARK_HOME, which has no bin/spark-submit. Point it at Spark 4."
    return
  fi
  spark_submit=$(PATH=$PATH:/opt/spark/bin:/usr/local/spark/bin command -v spark-submit) ||
    fail 2 "$CITYBIKE_MASTER needs spark-submit, which is not on PATH. Set SPARK_HOME, for example in $workdir/submit.env."
  # pip's spark-submit asks Python where Spark is, and only the Python beside it knows.
  if [[ -x ${spark_submit%/*}/python3 ]]; then export PYSPARK_DRIVER_PYTHON=${PYSPARK_DRIVER_PYTHON:-${spark_submit%/*}/python3}; fi
}

explain_changed_options() {
  case ${CITYBIKE_DEPLOY_MODE:-client} in
    client) ;;
    cluster)
      say 40 "--deploy-mode cluster runs as client: Spark starts a Connect server in no other mode. The driver stays on \
this host and the executors run on the cluster; --supervise restarts the driver and the job from here." ;;
    *) fail 2 "--deploy-mode is \"$CITYBIKE_DEPLOY_MODE\"; expected client or cluster." ;;
  esac
  if [[ ${CITYBIKE_NUM_EXECUTORS:-} && $CITYBIKE_MASTER == spark://* ]]; then
    say 30 "A standalone cluster takes --num-executors only as a starting point: the number of executors follows from \
--total-executor-cores, --executor-cores and the workers."
  fi
}

# Settings that look like secrets go in a file, since anyone on the host can read a command line.
add_settings() {
  local setting name secrets=''
  while IFS= read -r setting; do
    setting=${setting%$'\r'} name=${setting%%=*}
    [[ $setting ]] || continue
    [[ $setting == ?*=* ]] || fail 2 "--conf is \"${setting%% *}\"; expected NAME=VALUE."
    if [[ ${name,,} =~ secret|password|token|(access|account)[._]?key ]]; then
      secrets+=${setting//\\/\\\\}$'\n'
    else
      spark_arguments+=(--conf "$setting")
    fi
  done <<<"${CITYBIKE_CONF:-}"
  [[ $secrets ]] || return 0
  if [[ ${CITYBIKE_PROPERTIES_FILE:-} ]]; then
    secrets=$(cat "$CITYBIKE_PROPERTIES_FILE")$'\n'$secrets || fail 2 "$CITYBIKE_PROPERTIES_FILE cannot be read. Check --properties-file."
  else
    spark_arguments+=(--load-spark-defaults)
  fi
  printf %s "$secrets" >"$scratch/spark.properties"
  spark_arguments+=(--properties-file "$scratch/spark.properties")
}

run_on_spark() {
  local port token code=4 server_log=${log%.log}.spark.log
  # Loopback is open to every user of this host, so the server also asks for a token that only this run knows.
  read -r port token < <("$node" -e '
    const probe = require("node:net").createServer().listen(0, "127.0.0.1", () => {
      console.log(String(probe.address().port), require("node:crypto").randomUUID());
      probe.close();
    });')
  say 30 "Starting a Spark Connect server for $CITYBIKE_MASTER on 127.0.0.1:$port. Its log is $server_log"
  SPARK_CONNECT_AUTHENTICATE_TOKEN=$token SPARK_SUBMIT_OPTS="${SPARK_SUBMIT_OPTS:-} \"-Djava.io.tmpdir=$scratch/attempt\"" \
    start server "$spark_submit" "${spark_arguments[@]}" --conf spark.connect.grpc.binding.address=127.0.0.1 \
    --conf "spark.connect.grpc.binding.port=$port" </dev/null &>>"$server_log"
  if await_server "$port" "$server_log"; then
    CITYBIKE_MASTER=sc://127.0.0.1:$port SPARK_CONNECT_AUTHENTICATE_TOKEN=$token run_here
    code=$?
  fi
  stop server 15
  return $code
}

# await_server PORT LOG
await_server() {
  local deadline=$((SECONDS + CITYBIKE_SPARK_START_TIMEOUT)) outcome="did not start in $CITYBIKE_SPARK_START_TIMEOUT s" cause
  while ((SECONDS < deadline)); do
    kill -0 "$server" 2>/dev/null || { outcome="ended as it started"; break; }
    (: <>"/dev/tcp/127.0.0.1/$1") 2>/dev/null && return
    sleep 0.2
  done
  cause=$(grep -m 1 -E ' ERROR |^Error|^Exception' "$2" || tail -n 1 "$2")
  say 50 "The Spark Connect server for $CITYBIKE_MASTER $outcome${cause:+ (${cause:0:300})}. Check the master's address, \
and that this host has Spark 4 and Java 17; see $2"
  return 1
}
